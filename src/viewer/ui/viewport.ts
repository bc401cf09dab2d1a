import { type Signal, signal } from "@preact/signals";

/** Browsers cap an element's height, and a 3 GB file has 200 million rows of hex. */
const MAX_SCROLL_HEIGHT = 4_000_000;
/** Rows are fetched in stretches of this many, so that most scrolling needs no request. */
const STRETCH = 64;

/**
 * The visible part of a list of equal rows. Past the cap, the scroll bar only approximates `top`,
 * while the wheel and the keys still move it exactly.
 */
export class Viewport {
  readonly rowHeight: number;
  readonly top: Signal<number> = signal(0);
  /** Of the room for rows, without the header. */
  readonly height: Signal<number> = signal(400);
  readonly width: Signal<number> = signal(800);
  /** Where the scroll bar stands. */
  readonly scrollTop: Signal<number> = signal(0);
  private count: number = 0;
  private element: HTMLElement | null = null;

  constructor(rowHeight: number) {
    this.rowHeight = rowHeight;
  }

  get first(): number {
    return Math.floor(this.top.value / this.rowHeight);
  }

  /** The rows that fit whole. */
  get pageRows(): number {
    return Math.max(1, Math.floor(this.height.value / this.rowHeight));
  }

  /** The rows worth having at hand. */
  get stretch(): [start: number, count: number] {
    const start = Math.max(0, Math.floor(this.first / STRETCH) - 1) * STRETCH;
    return [start, (Math.ceil(this.pageRows / STRETCH) + 3) * STRETCH];
  }

  scrollHeight(count: number): number {
    return Math.min(count * this.rowHeight, MAX_SCROLL_HEIGHT);
  }

  /** Returns the function that lets go of the element. */
  attach(element: HTMLElement, headerHeight: number): () => void {
    this.element = element;
    const measure = (): void => {
      if (!element.isConnected) return;
      this.height.value = Math.max(0, element.clientHeight - headerHeight);
      this.width.value = element.clientWidth;
    };
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    measure();
    element.addEventListener("scroll", () => this.onScroll(element));
    element.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    return () => {
      observer.disconnect();
      if (this.element === element) this.element = null;
    };
  }

  setCount(count: number): void {
    this.count = count;
    this.scrollTo(this.top.peek());
  }

  scrollTo(top: number): void {
    this.top.value = Math.max(0, Math.min(top, this.maxTop));
    if (!this.element) return;
    this.element.scrollTop = this.top.peek() / this.scale;
    this.scrollTop.value = this.element.scrollTop;
  }

  /** Scrolls as little as will do for a row nearby, and gives a distant one some context. */
  reveal(row: number): void {
    const [start, top, height] = [row * this.rowHeight, this.top.peek(), this.height.peek()];
    const slack = 2 * this.rowHeight;
    if (start < top - slack || start > top + height + slack)
      this.scrollTo((row - Math.floor(this.pageRows / 3)) * this.rowHeight);
    else this.scrollTo(Math.min(start, Math.max(top, start + this.rowHeight - height)));
  }

  /** The row that a key leads to, or null for a key that does not move between rows. */
  rowForKey(key: string, row: number): number | null {
    const moves: Record<string, number> = {
      ArrowUp: -1,
      ArrowDown: 1,
      PageUp: -this.pageRows,
      PageDown: this.pageRows,
      Home: -this.count,
      End: this.count,
    };
    const move = moves[key];
    return move === undefined ? null : Math.max(0, Math.min(row + move, this.count - 1));
  }

  private get maxTop(): number {
    return Math.max(0, this.count * this.rowHeight - this.height.peek());
  }

  private get scale(): number {
    if (this.count * this.rowHeight <= MAX_SCROLL_HEIGHT) return 1;
    return this.maxTop / (MAX_SCROLL_HEIGHT - this.height.peek());
  }

  private onScroll({ scrollTop, scrollHeight, clientHeight, isConnected }: HTMLElement): void {
    if (!isConnected || scrollTop === this.scrollTop.peek()) return;
    const isAtEnd = scrollTop >= scrollHeight - clientHeight - 1;
    this.scrollTop.value = scrollTop;
    this.top.value = isAtEnd ? this.maxTop : Math.round(scrollTop * this.scale);
  }

  private onWheel(event: WheelEvent): void {
    const isSideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (this.scale === 1 || event.ctrlKey || isSideways) return;
    event.preventDefault();
    const unit = [1, this.rowHeight, this.height.peek()][event.deltaMode] ?? 1;
    this.scrollTo(this.top.peek() + event.deltaY * unit);
  }
}
