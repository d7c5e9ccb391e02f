// A parallel view of a scene whose z axis points up.

export type Vector = number[];
/** Unit vectors to the right of the screen, up it, and into it. */
export type Camera = [Vector, Vector, Vector];

const ELEVATION = 0.42;
/** Towards the lamp, in the camera's axes. */
export const LAMP: Vector = [-0.4, 0.6, -0.69];

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** `turn` is in radians about the vertical. */
export function cameraAt(turn: number): Camera {
  const [c, s, flat, steep] = [Math.cos(turn), Math.sin(turn), Math.cos(ELEVATION), Math.sin(ELEVATION)];
  return [
    [c, s, 0],
    [-s * steep, c * steep, flat],
    [-s * flat, c * flat, -steep],
  ];
}
