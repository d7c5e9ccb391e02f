// The clock of an animation, and its button. It starts paused for a visitor who has asked for less motion.

export class Player {
  private painter: ((seconds: number) => void) | undefined;
  private seconds: number = 0;
  private frame: number = 0;

  constructor(private readonly button: HTMLElement) {
    button.onclick = () => this.play(this.frame === 0);
    this.play(!matchMedia('(prefers-reduced-motion: reduce)').matches);
  }

  /** `painter` is called now, and for each frame that is played. */
  show(painter?: (seconds: number) => void): void {
    this.painter = painter;
    painter?.(this.seconds);
  }

  private play(shouldPlay: boolean): void {
    this.button.textContent = shouldPlay ? 'Pause' : 'Play';
    cancelAnimationFrame(this.frame);
    this.frame = 0;
    const origin = performance.now() / 1000 - this.seconds;
    const tick = (): void => {
      this.seconds = performance.now() / 1000 - origin;
      this.painter?.(this.seconds);
      this.frame = requestAnimationFrame(tick);
    };
    if (shouldPlay) tick();
  }
}
