/** Single sign-on happens in a window of its own, so that the screen behind it keeps its unsaved work. */
export interface Credentials {
  username: string;
  password: string;
}

const CHANNEL = "phaseline.signed-on";
let waiting: BroadcastChannel | undefined;

/** Gives a ticket, which stands in for the password once. It never settles if the window is closed. */
export function askProvider(): Promise<Credentials> {
  waiting?.close();
  const channel = new BroadcastChannel(CHANNEL);
  waiting = channel;
  window.open("/api/v1/sso/start/", "_blank", "popup,width=520,height=680");
  return new Promise((resolve, reject) => {
    channel.onmessage = ({ data }) => {
      channel.close();
      if (data.error) reject(new Error(data.error));
      else resolve({ username: data.username, password: data.password });
    };
  });
}

/** In that window, once the provider has sent it back. */
export function handOver(): void {
  if (globalThis.location?.pathname !== "/signed-on") return;
  new BroadcastChannel(CHANNEL).postMessage(Object.fromEntries(new URLSearchParams(location.hash.slice(1))));
  history.replaceState(null, "", "/");
  window.close();
}
