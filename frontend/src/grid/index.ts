export { Grid } from "./Grid";
export { type Marks, marksOf } from "./marks";
export { checkCell, isChecked } from "./operations";
export type { Cell, CellMark, CellRef, Edit, GridColumn, GridProps, Selection } from "./types";
export * from "./fields";
export { MergeDialog } from "./MergeDialog";
export { Pane, Split } from "./Pane";
