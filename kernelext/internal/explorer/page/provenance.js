// Where the chosen point's result comes from, and how to find it again.

import { bytesOf } from "./data.js";
import { button, download, fill, html, note } from "./dom.js";

export class ProvenanceTab {
  name = "Provenance";
  node = html("div", { class: "provenance" });

  /** @param {import("./data.js").Session} session */
  constructor(session) {
    this.session = session;
  }

  show() {
    const { facts, settings, file, replay, obstacle, holds, arrow } = this.session.chosen.run.provenance;
    const terms = facts.flatMap(([name, value]) => [html("dt", {}, [name]), html("dd", {}, [value])]);
    const save = () => download(file, bytesOf(arrow ?? ""), "application/vnd.apache.arrow.file");
    fill(this.node, [
      html("dl", {}, terms),
      note(obstacle ? `The result cannot be replayed: ${obstacle}.` : `This command runs the result again. ${holds}`),
      !obstacle && html("pre", {}, [replay]),
      arrow && button(`Download ${file}`, save),
      html("details", {}, [html("summary", {}, ["All settings"]), html("pre", {}, [settings])]),
    ]);
  }
}
