import type { Visit } from "../../model/access.ts";
import type { DdnsSettings, DdnsView, NameResult, UpdateRequest } from "../../model/ddns.ts";
import type { Core } from "../core.ts";
import { Relay } from "./relay.ts";

export type DdnsOperations = {
  "ddns.get"(visit: Visit): DdnsView;
  "ddns.set"(visit: Visit, settings: DdnsSettings): DdnsView;
  "ddns.remove"(visit: Visit): void;
  "ddns.force"(visit: Visit): Promise<DdnsView>;
  "ddns.update"(visit: Visit, request: UpdateRequest): Promise<NameResult[]>;
};

export function ddnsOperations(core: Core): DdnsOperations {
  const relay = new Relay(core);
  return {
    "ddns.get": () => relay.view(),
    "ddns.set": (_, settings) => relay.configure(settings),
    "ddns.remove": () => relay.remove(),
    "ddns.force": (visit) => relay.force(visit),
    "ddns.update": (visit, request) => relay.update(visit, request),
  };
}
