import { Suspense } from "react";
import type { Slot } from "./feature";
import { features } from "./registry";

export function Slots({ name }: { name: Slot }) {
  return features.map((feature, index) => {
    const Part = feature.slots?.[name];
    return (
      Part && (
        <Suspense key={index}>
          <Part />
        </Suspense>
      )
    );
  });
}
