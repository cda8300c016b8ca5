import { type Fault, Link, type Shape } from './link.ts';

let link: Link;

export function create(shape: Shape): void {
  link = new Link(shape);
}

export const listen = () => link.listen();
export const route = (from: number, to: number) => link.route(from, to);
export const restart = (faults: readonly Fault[]) => link.restart(faults);
export const traffic = () => link.traffic();
