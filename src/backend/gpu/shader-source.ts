// Puts a shader together: the arithmetic of a format, the bindings and accessors of the operands, and the kernel.
import { type Dispatch, operandsOf } from './dispatch.js';
import type { Format } from './format.js';
import { complexField, doubleFloat, parameters, realField, scalar, single } from './generated/shaders.js';

/** A WGSL type, and its conversions to and from vec4f(Re head, Re tail, Im head, Im tail). `$` is the value. */
const ENTRY_TYPES = {
  narrow: {
    real: { type: 'f32', expand: 'vec4f($,0,0,0)', contract: '$.x' },
    complex: { type: 'vec2f', expand: 'vec4f($.x,0,$.y,0)', contract: '$.xz' },
  },
  wide: {
    real: { type: 'vec2f', expand: 'vec4f($,0,0)', contract: '$.xy' },
    complex: { type: 'vec4f', expand: '$', contract: '$' },
  },
} as const;

const entryType = (format: Format): Record<'type' | 'expand' | 'contract', string> =>
  ENTRY_TYPES[format.precision][format.field];

const formatName = (format: Format | 'index'): string =>
  format === 'index' ? format : format.precision + format.field;

function converted(value: string, from: Format, to: Format): string {
  if (entryType(from) === entryType(to)) return value;
  return entryType(to).contract.replace('$', entryType(from).expand.replaceAll('$', value));
}

/**
 * For each operand, the operand whose binding it uses. WebGPU refuses a dispatch that binds a written buffer twice,
 * so every view of one goes through the binding of its first writer.
 */
export function bindingOwners(dispatch: Dispatch): number[] {
  const written = Object.values(dispatch.writes);
  return operandsOf(dispatch).map((operand, k) => {
    const writer = operand ? written.findIndex((other) => other?.buffer === operand.buffer) : -1;
    return writer < 0 ? k : writer;
  });
}

/** Two dispatches with the same key have the same source. */
export function shaderKey(dispatch: Dispatch, owners: number[]): string {
  const { kernel, format, constants = {} } = dispatch;
  const formats = operandsOf(dispatch).map((operand) => formatName(operand?.format ?? format));
  return `${kernel.name} ${formatName(format)} ${Object.values(constants)} ${owners} ${formats}`;
}

function operandDeclarations(dispatch: Dispatch, owners: number[]): string[] {
  const written = Object.keys(dispatch.writes);
  const operands = operandsOf(dispatch);
  return [...written, ...Object.keys(dispatch.reads)].flatMap((name, k) => {
    const format = operands[k]?.format ?? dispatch.format;
    const entry = `buffer${owners[k]}[position(${k}u,i,j)]`;
    const lines = [`fn has${name}()->bool{return params.views[${k}].z!=0u;}`];
    if (owners[k] === k) {
      const access = k < written.length ? 'read_write' : 'read';
      const type = format === 'index' ? 'u32' : entryType(format).type;
      lines.push(`@group(0) @binding(${k + 1}) var<storage,${access}> buffer${k}:array<${type}>;`);
    }
    if (format === 'index') return [...lines, `fn get${name}(i:u32,j:u32)->u32{return ${entry};}`];
    lines.push(`fn get${name}(i:u32,j:u32)->Scalar{let z=${entry};return ${converted('z', format, dispatch.format)};}`);
    if (k < written.length) {
      lines.push(`fn set${name}(i:u32,j:u32,z:Scalar){${entry}=${converted('z', dispatch.format, format)};}`);
    }
    return lines;
  });
}

export function shaderSource(dispatch: Dispatch, owners: number[]): string {
  const { kernel, format, constants = {} } = dispatch;
  return [
    parameters,
    format.precision === 'wide' ? doubleFloat : single,
    format.field === 'complex' ? complexField : realField,
    scalar,
    `fn fromHost(z:vec4f)->Scalar{return ${entryType(format).contract.replace('$', 'z')};}`,
    ...Object.entries(constants).map(([name, value]) => `const ${name}=${value}u;`),
    ...operandDeclarations(dispatch, owners),
    ...kernel.sources,
  ].join('\n');
}
