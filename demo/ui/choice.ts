// Which of a result's items is shown.

export interface Choice {
  chosen: number;
  choose(index: number): void;
}

const KEY_STEPS: Record<string, number> = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

/** A key handler by which the arrows move through `count` items. */
export function arrowKeys(count: number, { chosen, choose }: Choice): (event: KeyboardEvent) => void {
  return (event) => {
    const step = KEY_STEPS[event.key];
    if (!step || count === 0) return;
    event.preventDefault();
    choose((chosen + step + count) % count);
  };
}
