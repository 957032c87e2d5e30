/** Where other features add to the frame around a document. Call these from a `feature.tsx`. */
import type { ComponentType } from "react";
import type { EditorProps } from "@/shell";
import type { Content, Version } from "./version";

export interface SlotProps {
  version: Version;
  /** As it is on the screen, saved or not. */
  document: Content;
  unsaved: boolean;
  /** Has the editor show a place. */
  show: (place: EditorProps<Content>["focus"]) => void;
}

interface Slot {
  id: string;
  /** Without it, every kind. */
  kinds?: string[];
  Component: ComponentType<SlotProps>;
}

const tabs: (Slot & { label: string })[] = [];
const actions: Slot[] = [];

/** A tab beside Findings and Changes. */
export const addDocumentTab = (tab: (typeof tabs)[number]) => tabs.push(tab);
/** Buttons in the header. */
export const addDocumentAction = (action: Slot) => actions.push(action);

const fits = (kind: string) => (slot: Slot) => slot.kinds?.includes(kind) ?? true;
export const documentTabs = (kind: string) => tabs.filter(fits(kind));
export const documentActions = (kind: string) => actions.filter(fits(kind));
