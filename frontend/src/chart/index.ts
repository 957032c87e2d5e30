export { Canvas, type CanvasProps, Workbench, WorkToolbar } from "./Canvas";
export {
  freshName,
  type Graph,
  type GraphEdge,
  type GraphNode,
  type Line,
  type NodeMark,
  type Shape,
} from "./model";
