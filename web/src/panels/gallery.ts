import type { CatalogueEntry } from "../core/types";
import { openDialog } from "../lab/dialog";
import { el } from "../lab/dom";
import type { Store } from "../lab/store";

/** The built-in models, each with a picture that the lab computed. `folder` holds the pictures. */
export function openGallery(store: Store, host: Element, folder: string): void {
  const item = ({ name, title, blurb }: CatalogueEntry) => {
    const run = () => {
      dialog.close();
      store.open({ experiment: { model: name } });
    };
    const picture = el("img", {
      loading: "lazy",
      alt: "",
      width: 480,
      height: 300,
      src: `${folder}${name}.webp`,
      onerror: () => picture.remove(),
    });
    return el(
      "li",
      {},
      el(
        "button",
        { type: "button", class: "tile", onclick: run },
        picture,
        el("strong", {}, title),
        el("span", { class: "hint" }, blurb),
      ),
    );
  };
  const list = el("ul", { class: "tiles" }, ...store.catalogue.map(item));
  const dialog = openDialog(host, "Gallery", list);
  dialog.classList.add("broad");
}
