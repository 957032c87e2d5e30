export { declaredIn, quoted, type StName } from "./completion";
export { type Live, type ValueOf, valueText } from "./online";
export { default as StEditor, type StEditorProps } from "./StEditor";
