import type { InterconnectType } from "@tandemsim/devices";
import { PlacementError, place } from "./grid.ts";
import { Mesh, type MeshOptions } from "./mesh.ts";

const mesh: InterconnectType<MeshOptions> = {
  api: 1,
  name: "mesh",
  options: {
    width: { kind: "count", min: 1, max: 32, description: "The routers in a row." },
    height: { kind: "count", min: 1, max: 32, description: "The routers in a column." },
    flitBytes: { kind: "size", min: 1, default: 4, description: "The bytes that a link carries in one cycle." },
    hopCycles: { kind: "cycles", min: 1, max: 1000, default: 1, description: "The time of a packet's head on a link." },
    places: { kind: "list", default: "", description: 'The nodes of masters and targets, as NAME: "X,Y".' },
  },
  check(endpoints, options) {
    try {
      place(endpoints, options);
      return undefined;
    } catch (error) {
      if (error instanceof PlacementError) return { option: "places", message: error.message };
      throw error;
    }
  },
  create: (context, options) => new Mesh(context, options),
};

export default mesh;
