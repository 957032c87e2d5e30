import {
  IconBolt,
  IconBuildingFactory2,
  IconCategory,
  IconPlugConnected,
  IconServer,
  IconSitemap,
  IconTags,
} from "@tabler/icons-react";
import { t } from "i18next";
import { lazy } from "react";
import { type Paged, request, useGet } from "@/api";
import type { Feature } from "@/shell";
import { FAULT_TAGS, type Row, STATIONS, TAGS, UNITS } from "./model";

const permission = "plant.view";

function source(label: string, list: string, link: (row: Row) => string) {
  async function find(search: string, signal: AbortSignal) {
    const page = await request<Paged<Row & { description: string }>>("GET", list, {
      query: { search, limit: 5 },
      signal,
    });
    return page.results.map((row) => ({ label: row.name, detail: row.description, to: link(row) }));
  }
  return { label, permission, find };
}

function useHasFaults(): boolean {
  return Boolean(useGet<Paged<Row>>(TAGS, ["tag"], { ...FAULT_TAGS, limit: 1 }).data?.count);
}

const PhasePage = lazy(() => import("./phase/PhasePage"));

export default {
  routes: [
    { path: "/units", Component: lazy(() => import("./UnitList")), permission },
    { path: "/units/:id", Component: lazy(() => import("./UnitPage")), permission },
    { path: "/units/:id/phase", Component: PhasePage, permission },
    { path: "/units/:id/new-phase", Component: PhasePage, permission: "plant.edit" },
    { path: "/unit-classes", Component: lazy(() => import("./ClassList")), permission },
    { path: "/tags", Component: lazy(() => import("./TagList")), permission },
    { path: "/stations", Component: lazy(() => import("./stations/StationList")), permission },
    { path: "/stations/:id", Component: lazy(() => import("./stations/StationPage")), permission },
    { path: "/areas", Component: lazy(() => import("./Structure")), permission },
    { path: "/opcua-server", Component: lazy(() => import("./ServerPage")), permission },
    { path: "/demo-faults", Component: lazy(() => import("./Faults")), permission },
  ],
  nav: [
    { label: t("Units"), to: "/units", icon: IconBuildingFactory2, group: "plant", order: 10, permission },
    {
      label: t("Unit classes"),
      to: "/unit-classes",
      icon: IconCategory,
      group: "plant",
      order: 15,
      permission: "plant.edit",
    },
    { label: t("Tags"), to: "/tags", icon: IconTags, group: "plant", order: 20, permission },
    { label: t("Stations"), to: "/stations", icon: IconPlugConnected, group: "plant", order: 25, permission },
    {
      label: t("Areas and controllers"),
      to: "/areas",
      icon: IconSitemap,
      group: "plant",
      order: 70,
      permission: "plant.edit",
    },
    {
      label: t("OPC UA server"),
      to: "/opcua-server",
      icon: IconServer,
      group: "plant",
      order: 80,
      permission: "plant.serve",
    },
    {
      label: t("Demo faults"),
      to: "/demo-faults",
      icon: IconBolt,
      group: "plant",
      order: 90,
      permission,
      useShown: useHasFaults,
    },
  ],
  search: [
    source(t("Units"), UNITS, (unit) => `/units/${unit.id}`),
    source(t("Tags"), TAGS, (tag) => `/tags?search=${encodeURIComponent(tag.name)}`),
    source(t("Stations"), STATIONS, (station) => `/stations/${station.id}`),
  ],
  actions: () => ({
    "area.created": t("Area added"),
    "area.changed": t("Area changed"),
    "area.removed": t("Area removed"),
    "controller.created": t("Controller added"),
    "controller.changed": t("Controller changed"),
    "controller.removed": t("Controller removed"),
    "station.created": t("Station added"),
    "station.changed": t("Station changed"),
    "station.removed": t("Station removed"),
    "station.trusted": t("Station's certificate trusted"),
    "station.distrusted": t("Trust in a station withdrawn"),
    "tag.created": t("Tag added"),
    "tag.changed": t("Tag changed"),
    "tag.removed": t("Tag removed"),
    "unit_class.created": t("Unit class added"),
    "unit_class.changed": t("Unit class changed"),
    "unit_class.removed": t("Unit class removed"),
    "unit.created": t("Unit added"),
    "unit.changed": t("Unit changed"),
    "unit.removed": t("Unit removed"),
    "identity.created": t("OPC UA certificate made"),
    "identity.replaced": t("OPC UA certificate replaced"),
    "opcua_server.changed": t("OPC UA server settings changed"),
  }),
} satisfies Feature;
