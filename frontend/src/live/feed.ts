/** The one websocket. It reconnects by itself, and takes a new snapshot whenever a change is missed. */

export type TopicData = Record<string, unknown>;
export type Message =
  | { type: "snapshot" | "change"; id: number; seq: number; data: TopicData }
  | { type: "error"; id: number; status: number; detail: string };

interface Subscription {
  id: number;
  topic: string;
  keys: string[] | undefined;
  seq: number | null;
  listener: (message: Message) => void;
}

// The server sends a heartbeat each second, and a loss must show within three.
const SILENCE_MS = 2500;
const RETRY_MS = 1000;
const RENEW_MS = 250;
const GIVE_UP_MS = 8000;
const SIGNED_OUT = 4401;

export class Feed {
  /** True from a loss of the server until it is heard again. */
  lost = false;
  private clockOffset = 0;
  private socket: WebSocket | undefined;
  private subscriptions = new Set<Subscription>();
  private byId = new Map<number, Subscription>();
  private watchers = new Set<() => void>();
  private lastId = 0;
  private silence: ReturnType<typeof setTimeout> | undefined;
  private retry: ReturnType<typeof setTimeout> | undefined;
  private onRefused = () => {};

  constructor(private readonly dial: () => WebSocket) {}

  open(onRefused: () => void): void {
    this.onRefused = onRefused;
    this.connect();
    this.silence = setTimeout(() => this.setLost(true), SILENCE_MS);
  }

  close(): void {
    clearTimeout(this.silence);
    this.hangUp();
    this.setLost(true);
  }

  /** The server's UTC in milliseconds, whatever this computer's clock says. */
  now(): number {
    return Date.now() + this.clockOffset;
  }

  watchLink = (watcher: () => void): (() => void) => {
    this.watchers.add(watcher);
    return () => this.watchers.delete(watcher);
  };

  subscribe(topic: string, keys: string[] | undefined, listener: Subscription["listener"]): () => void {
    const subscription: Subscription = { id: 0, topic, keys, seq: null, listener };
    this.subscriptions.add(subscription);
    this.ask(subscription);
    return () => {
      this.subscriptions.delete(subscription);
      this.cancel(subscription);
    };
  }

  private ask(subscription: Subscription): void {
    if (this.socket?.readyState !== WebSocket.OPEN) return;
    Object.assign(subscription, { id: ++this.lastId, seq: null });
    const { id, topic, keys } = subscription;
    this.byId.set(id, subscription);
    this.socket.send(JSON.stringify({ type: "subscribe", id, topic, keys }));
  }

  private cancel({ id }: Subscription): void {
    if (this.byId.delete(id)) this.socket?.send(JSON.stringify({ type: "unsubscribe", id }));
  }

  private connect(): void {
    this.hangUp();
    const socket = this.dial();
    this.socket = socket;
    this.retry = setTimeout(() => this.connect(), GIVE_UP_MS);
    socket.onopen = () => {
      for (const subscription of this.subscriptions) this.ask(subscription);
    };
    socket.onmessage = (event) => this.receive(JSON.parse(event.data));
    socket.onclose = (event) => {
      // A new password ends the old session too. That is no loss, unless the silence goes on.
      if (event.code === SIGNED_OUT) this.hangUp();
      else this.close();
      this.retry = setTimeout(() => this.connect(), this.lost ? RETRY_MS : RENEW_MS);
      if (event.code === SIGNED_OUT) this.onRefused();
    };
  }

  private hangUp(): void {
    clearTimeout(this.retry);
    this.byId.clear();
    if (this.socket) Object.assign(this.socket, { onopen: null, onmessage: null, onclose: null }).close();
    this.socket = undefined;
  }

  private receive(message: Message | { type: "heartbeat"; time: number }): void {
    clearTimeout(this.silence);
    clearTimeout(this.retry);
    this.silence = setTimeout(() => this.setLost(true), SILENCE_MS);
    this.retry = setTimeout(() => this.connect(), GIVE_UP_MS);
    if (message.type === "heartbeat") {
      this.clockOffset = message.time - Date.now();
      // Only with every snapshot in is nothing on the screen left from before a loss.
      if ([...this.byId.values()].every((each) => each.seq !== null)) this.setLost(false);
      return;
    }
    const subscription = this.byId.get(message.id);
    if (!subscription) return;
    if (message.type === "error") {
      this.byId.delete(message.id);
    } else if (message.type === "change" && message.seq - 1 !== subscription.seq) {
      this.cancel(subscription);
      this.ask(subscription);
      return;
    } else {
      subscription.seq = message.seq;
    }
    subscription.listener(message);
  }

  private setLost(lost: boolean): void {
    if (lost === this.lost) return;
    this.lost = lost;
    for (const watcher of this.watchers) watcher();
  }
}

export const feed = new Feed(() => new WebSocket(`${location.origin.replace(/^http/, "ws")}/api/v1/live/`));
