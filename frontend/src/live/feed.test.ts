import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Feed } from "./feed";
import { toReading } from "./tags";
import { applyChange } from "./topics";

class Socket {
  static OPEN = 1;
  readyState = 0;
  sent = [];
  onopen;
  onmessage;
  onclose;
  send = (text: string) => this.sent.push(JSON.parse(text));
  close() {}
  accept() {
    this.readyState = Socket.OPEN;
    this.onopen();
  }
  say(message: object) {
    this.onmessage({ data: JSON.stringify(message) });
  }
}

let sockets: Socket[];
let feed: Feed;
let heard: object[];
let refused: () => void;
const heartbeat = () => ({ type: "heartbeat", time: Date.now() });

beforeEach(() => {
  vi.useFakeTimers();
  vi.stubGlobal("WebSocket", Socket);
  [sockets, heard, refused] = [[], [], vi.fn()];
  feed = new Feed(() => sockets[sockets.push(new Socket()) - 1]);
  feed.subscribe("runs", undefined, (message) => heard.push(message.data));
  feed.open(refused);
  sockets[0].accept();
  sockets[0].say({ type: "snapshot", id: 1, seq: 0, data: { a: 1 } });
});

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

test("a missed change is never applied: a new snapshot is asked for", () => {
  sockets[0].say({ type: "change", id: 1, seq: 1, data: { a: 2 } });
  sockets[0].say({ type: "change", id: 1, seq: 3, data: { a: 4 } });
  sockets[0].say({ type: "change", id: 1, seq: 4, data: { a: 5 } });
  expect(heard).toEqual([{ a: 1 }, { a: 2 }]);
  expect(sockets[0].sent.slice(1)).toEqual([
    { type: "unsubscribe", id: 1 },
    { type: "subscribe", id: 2, topic: "runs" },
  ]);
});

test("a silent server counts as lost within three seconds", () => {
  vi.advanceTimersByTime(2000);
  expect(feed.lost).toBe(false);
  vi.advanceTimersByTime(999);
  expect(feed.lost).toBe(true);
});

test("after a loss, nothing counts as current until its new snapshot is in", () => {
  sockets[0].onclose({ code: 1006 });
  expect(feed.lost).toBe(true);
  vi.advanceTimersByTime(1000);
  sockets[1].accept();
  sockets[1].say(heartbeat());
  expect(feed.lost).toBe(true);
  sockets[1].say({ type: "snapshot", id: sockets[1].sent[0].id, seq: 0, data: { a: 9 } });
  sockets[1].say(heartbeat());
  expect([feed.lost, heard.at(-1)]).toEqual([false, { a: 9 }]);
});

test("a connection that dies without closing is replaced", () => {
  vi.advanceTimersByTime(8000);
  expect(sockets).toHaveLength(2);
});

test("the end of a sign-in is reported", () => {
  sockets[0].onclose({ code: 4401 });
  expect(refused).toHaveBeenCalledOnce();
});

test("a renewed sign-in is no loss, but one that stays refused is", () => {
  sockets[0].onclose({ code: 4401 });
  vi.advanceTimersByTime(500);
  sockets[1].accept();
  sockets[1].say({ type: "snapshot", id: sockets[1].sent[0].id, seq: 0, data: { a: 9 } });
  sockets[1].onclose({ code: 4401 });
  vi.advanceTimersByTime(2000);
  sockets[2].onclose({ code: 4401 });
  expect(feed.lost).toBe(false);
  vi.advanceTimersByTime(999);
  expect(feed.lost).toBe(true);
});

test("the time is the server's, not this computer's", () => {
  sockets[0].say({ type: "heartbeat", time: Date.now() + 60_000 });
  expect(feed.now()).toBe(Date.now() + 60_000);
});

test("a change leaves the identity of all that it does not alter", () => {
  const before = { a: { x: 1 }, b: { y: [1] }, c: 3 };
  const after = applyChange(before, { b: { y: [1] }, c: null });
  expect(after).toEqual({ a: { x: 1 }, b: { y: [1] } });
  expect(after.b).toBe(before.b);
});

test("a good value turns stale when the way to it is lost, and an absent one is never a zero", () => {
  const sample = { value: 5, quality: "good", time: 10 };
  expect(toReading(sample)).toMatchObject({ quality: "good", value: 5 });
  expect(toReading(sample, 99)).toEqual({ quality: "stale", last: 5, since: 99, forced: false });
  expect(toReading(undefined)).toMatchObject({ quality: "missing", last: null });
});
