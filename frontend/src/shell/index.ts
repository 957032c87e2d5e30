export type { EditorProps, Feature, KindScreens, LiveProps, LiveRun, RunSpec, SearchHit } from "./feature";
export { lazyScreen, preload } from "./lazyScreen";
export { styleNonce } from "./nonce";
export { actionLabel, allKinds, kindLabel, kindScreens } from "./registry";
export { refreshSession, type Session, signOut, useCan, useSession } from "./session";
