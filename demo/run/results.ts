// The cards of #results. One that does not answer the present problem is dimmed, and gives nothing to take away.

export class Results {
  /** The places that a page fills, each with the text that it starts with. */
  private readonly blanks: [HTMLElement, string][];

  constructor(private readonly element: HTMLElement) {
    this.blanks = [...element.querySelectorAll<HTMLElement>('[id]:not(button)')]
      .filter(({ childElementCount }) => childElementCount === 0)
      .map((place) => [place, place.textContent ?? '']);
  }

  /** `current` says which cards are up to date: those marked `live` can be so before the result. */
  mark(current: 'all' | 'live' | 'none', isSlow: boolean): void {
    this.element.classList.toggle('slow', isSlow);
    for (const card of this.element.querySelectorAll<HTMLElement>('.card')) {
      const isStale = current === 'none' || (current === 'live' && !card.classList.contains('live'));
      card.classList.toggle('stale', isStale);
      for (const button of card.querySelectorAll<HTMLButtonElement>('.exports button')) button.disabled = isStale;
      if (!isStale) card.inert = false;
    }
  }

  /** An empty card is inert until it is up to date, since its handlers still hold what it showed. */
  clear(): void {
    for (const [place, text] of this.blanks) place.textContent = text;
    for (const card of this.element.querySelectorAll<HTMLElement>('.card')) card.inert = true;
  }
}
