export * from "./fields";
export { Grid } from "./Grid";
export { MergeDialog } from "./MergeDialog";
export { type Marks, marksOf } from "./marks";
export { checkCell, isChecked } from "./operations";
export { Pane, Split } from "./Pane";
export { AddButton, RowActions } from "./RowActions";
export { textWidth } from "./sizing";
export type { Cell, CellMark, CellRef, Edit, GridColumn, GridProps, Selection } from "./types";
