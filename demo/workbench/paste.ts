// The dialog in which a matrix is typed or corrected. It always says which role the text will take.
import { byId } from '../ui/dom.js';
import { type Role, typesetRole } from './kinds.js';
import { type Entry, holderOf, labelOf, offeredRoles, slotsIn } from './problem.js';
import type { Sources } from './sources.js';

export class PasteDialog {
  private readonly dialog: HTMLDialogElement = byId('paste-dialog');
  private readonly area: HTMLTextAreaElement = byId('pasted');
  private readonly roles: HTMLSelectElement = byId('paste-role');
  /** The file that the text in the dialog became. */
  private file: File | undefined;

  constructor(private readonly sources: Sources) {
    byId('paste').onclick = () => this.open();
    byId('paste-close').onclick = () => this.dialog.close();
    this.dialog.onsubmit = () => {
      const role = this.roles.value as Role;
      if (!this.area.value.trim()) return;
      sources.addText(this.area.value, role);
      this.file = holderOf(sources.problem, role)?.file;
    };
  }

  /** With no role given, the text corrects the matrix that it last became, or else fills the first empty slot. */
  open(role?: Role): void {
    const { own } = this.sources;
    const offered = offeredRoles(own);
    const last = own.entries.find(({ file }) => file === this.file)?.role;
    const empty = slotsIn(own).find((slot) => !slot.isOptional && !holderOf(own, slot.role))?.role;
    const chosen = [role, last, empty].find((candidate) => candidate && offered.includes(candidate));
    this.roles.replaceChildren(
      ...offered.map((option) => {
        const holder = holderOf(own, option);
        const label = typesetRole(option) + (holder ? `, in place of ${labelOf(holder)}` : '');
        return new Option(label, option, false, option === chosen);
      }),
    );
    this.dialog.showModal();
    this.area.select();
  }

  async edit({ file, role }: Entry): Promise<void> {
    this.area.value = await file.text();
    this.file = file;
    this.open(role);
  }
}
