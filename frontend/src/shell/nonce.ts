/** For libraries that add `<style>` elements. CodeMirror takes it as `EditorView.cspNonce.of(styleNonce)`. */
export const styleNonce = document.querySelector<HTMLMetaElement>("meta[name=style-nonce]")?.nonce ?? "";

// The scroll lock behind Mantine's dialogs looks for the nonce under this name.
Object.assign(globalThis, { __webpack_nonce__: styleNonce });
