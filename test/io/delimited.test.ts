import { describe, expect, test } from 'vitest';
import { readMatrix } from '../../src/io/read-matrix.js';
import { eigenError, rowsOf } from '../matrix/support.js';

const read = async (source) => rowsOf(await readMatrix(source));

describe('delimited text', () => {
  test.each([
    ['commas', '1.5,-2\n30,4\n'],
    ['commas and blanks', ' 1.5 , -2\r 30, 4'],
    ['blanks, as save -ascii writes', '   1.5000000e+00  -2.0000000e+00\n   3.0000000e+01   4.0000000e+00\n'],
    ['tabs, with one at the end', '1.5\t-2\t\r\n30\t4\t\r\n\x1a'],
    ['bars', '1.5|-2\n30|4'],
    ['semicolons', 'sep=;\n1.5;-2\n30;4'],
    ['semicolons and decimal commas', '1,5;-2\n30;4'],
    ['three decimals after a comma', '1,500;-2,000\n30,000;4,000'],
    ['tabs and decimal commas', '1,5\t-2,0\n3,0E+01\t4'],
    ['blanks and decimal commas', '1,5 -2,0\n30,0 4,0'],
    ['quotes', '"1,5","-2"\n"30","4"'],
    ['Fortran, a fraction and a Unicode minus', '3/2 −2\n0.3D+02 +4.'],
    ['no-break spaces in a legacy code page', Buffer.from('Größe\n1.5\xa0-2\n30\xa04', 'latin1')],
    ['UTF-16 from a spreadsheet', Buffer.from('\ufeffx\ty\r\n1.5\t-2\r\n30\t4\r\n', 'utf16le')],
    ['comments, blank lines and empty rows', '# 2 by 2\n\n1.5,-2 # first\n,\n% more\n30,4\n,\n'],
    ['a title and a header', 'Stiffness, run 7\n\nu1,u2\n1.5,-2\n30,4'],
    ['a title with a number', 'Matrix 1\n1.5,-2\n30,4'],
    ['a table that starts in cell B3', 'Title,,\n,,\n,1.5,-2\n,30,4'],
    ['the default of pandas', ',0,1\n0,1.5,-2\n1,30.0,4\n'],
    ['pandas without its index', '0,1\n1.5,-2\n30.0,4\n'],
    ['pandas without its header', '0,1.5,-2\n1,30.0,4\n'],
    ['pandas as it prints', '      0  1\n0   1.5 -2\n1  30.0  4\n'],
    ['a named index', 'node,a,b\n1,1.5,-2\n2,30,4\n'],
    ['a code fence and full-width digits', '```csv\n１．５，－２\n30,4\n```\n'],
    ['labels that include i and j', 'name,i,j\nh,1.5,-2\ni,30,4\n'],
    ["R's write.csv", '"","V1","V2"\n"1",1.5,-2\n"2",30,4\n'],
    ["R's write.table", '"V1" "V2"\n"1" 1.5 -2\n"2" 30 4\n'],
  ])('%s', async (_, source) => {
    // biome-ignore format: a matrix
    expect(await read(source)).toEqual([[1.5, -2], [30, 4]]);
  });

  test.each([
    ['MATLAB', '1+2i,0-1i\n3+0i,-4.5-0.001i'],
    ['MATLAB as it prints', '1.0000 + 2.0000i   0.0000 - 1.0000i\n3.0000 + 0.0000i  -4.5000 - 0.0010i'],
    ['NumPy', ' (1.0e+00+2.0e+00j)  (0.0e+00+-1.0e+00j)\n (3.0e+00+0.0e+00j)  (-4.5e+00-1.0e-03j)\n'],
    ['pandas', ',0,1\n0,(1+2j),-1j\n1,(3+0j),(-4.5-0.001j)\n'],
    ['Julia', '1.0 + 2.0im\t0.0 - 1.0im\n3.0 + 0.0im\t-4.5 - 1.0e-3im\n'],
    ['Mathematica', '"1 + 2*I",-I\n3,"-9/2 - 1.*^-3*I"\n'],
    ['C++', '(1,2) (0,-1)\n(3,0) (-4.5,-0.001)\n'],
    ['C++ with commas', '(1,2),(0,-1)\n(3,0),(-4.5,-0.001)\n'],
    ['Fortran', ' ( 1.0D0, 2.0D0) ( 0.0, -1.0)\n ( 3.0, 0.0) (-4.5, -1.0D-3)\n'],
    ['a German spreadsheet', '1+2i;-i\n3;-4,5-0,001i\n'],
  ])('complex numbers from %s', async (_, text) => {
    // biome-ignore format: a matrix
    expect(await read(text)).toEqual([[[1, 2], [0, -1]], [3, [-4.5, -0.001]]]);
  });

  // biome-ignore format: a table
  test.each([
    ['7', [[7]]],
    ['1,2,3', [[1, 2, 3]]],
    ['x\n1\n2', [[1], [2]]],
    ['1,2\n3,4\n5,6', [[1, 2], [3, 4], [5, 6]]],
    ['0,1\n1,0', [[0, 1], [1, 0]]],
    ['a,b\n1,5\n2,6', [[1, 5], [2, 6]]],
    ['0,-i\ni,0', [[0, [0, -1]], [[0, 1], 0]]],
    ['1 -2i\n2i 3', [[1, [0, -2]], [[0, 2], 3]]],
  ])('%j loses no row or column', async (text, rows) => {
    expect(await read(text)).toEqual(rows);
  });

  test.each(['\t', ',', ';'])('no number is lost from a small grid with blank cells, between %j', async (delimiter) => {
    for (const [height, width] of [
      [2, 2],
      [2, 3],
      [3, 2],
    ]) {
      for (let code = 0; code < 3 ** (height * width); code++) {
        const cells = [...code.toString(3).padStart(height * width, '0')].map((digit) => digit.replace('0', ''));
        const grid = Array.from({ length: height }, (_, i) => cells.slice(i * width, (i + 1) * width));
        const text = grid.map((row) => row.join(delimiter)).join('\n');
        // That is how pandas and R number the rows and the columns.
        const isLabelled = (width === 3 ? /^,1,2,1/ : /^,1,1,.,2/).test(cells.join());
        const matrix = await readMatrix(text, { format: 'table' }).catch(() => undefined);
        if (matrix && !isLabelled)
          expect(rowsOf(matrix).flat(), JSON.stringify(text)).toEqual(cells.filter(Boolean).map(Number));
      }
    }
  });

  test.each([
    ['1,2,3\n4,5,6\n7,8', /line 3: .* has 2. The file may be cut short/],
    ['1,2\n3,4,5\n6,7,8', /line 1: The rows have 3 cells/],
    ['2 2\n1 2 3\n4 5 6', /line 1: The rows have 3 cells/],
    ['1,2,3\n4,,6\n7,8,9', /line 2: The cell in column 2 is empty/],
    [',2\n3,4', /line 1: The cell in column 1 is empty/],
    ['1.o,2\n3,4', /line 1: "1.o" in column 1 is not a number/],
    ['l,2,3\n4,5,6\n7,8,9', /line 1: "l" in column 1 is not a number/],
    ['1,x\n3,4', /line 1: "x" in column 2/],
    ['NaN,nan\n3,4', /line 1: "NaN" in column 1 is not finite/],
    ['1,2\n#DIV/0!,4\n5,6', /line 2: "#DIV\/0!" in column 1 is not finite/],
    ['1,2\n3,1e999', /line 2: .* too large/],
    ['1,2\n3,4\nTotal,6', /line 3: "Total"/],
    ['1,234\t2\n3\t4', /line 1: "1,234" is ambiguous/],
    ['1.234;2,5\n3;4', /line 1: .* thousands separator/],
    ['1;2\n3;1.234,5', /line 2: .* thousands separator/],
    ['0,1\n5,6\n7,8', /line 1: The first row, "0, 1", may be labels or entries/],
    ['1\t\n\t2', /line 1: The rows have 2 cells/],
    ['1,\n1,2', /line 1: The rows have 2 cells/],
    ['1,2,\n1,5,6\n2,7,8', /line 1: The rows have 3 cells/],
    [',5,6\n5,1,2\n6,2,3', /line 1: The cell in column 1 is empty/],
    ['"1,234.5",5\n5,1', /line 1: .* thousands separator/],
    ['1,(0.25)\n3,4', /line 1: .* negative number/],
    ['1;(0,25)\n3;4,5', /line 1: .* negative number/],
    ['name,x,y\na,1,2-\nb,3,4', /line 2: .* may be a title, or a row/],
    ['name,x,y\na,1,\nb,3,4\nc,5,6', /line 2: .* may be a title, or a row/],
    ['Error 404', /format is unknown/],
  ])('%j is refused', async (text, message) => {
    await expect(readMatrix(text)).rejects.toEqual(eigenError('parse', message));
  });
});
