export { feed } from "./feed";
export { type ControllerHealth, controllersOf, type Health, useHealth, useLost } from "./health";
export { useNow, useServerLost, useTopic, useTopicPart } from "./hooks";
export { StandIn } from "./standIn";
export { type Reading, type Sample, toReading, useTag, useTags } from "./tags";
