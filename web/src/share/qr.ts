import { encode } from "uqr";

/** The most bytes that a QR code holds. */
export const QR_LIMIT = 2953;

/** A QR code, dark on white in either theme, as scanners expect. The text must fit QR_LIMIT. */
export function qrCode(text: string): SVGElement {
  // The least error correction gives the largest modules, which is what carries to the back of a hall.
  const { size, data } = encode(text, { ecc: "L", boostEcc: true, border: 4 });
  const squares = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : "")));
  const namespace = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(namespace, "svg");
  svg.setAttribute("viewBox", `0 0 ${size} ${size}`);
  svg.setAttribute("class", "qr");
  svg.setAttribute("role", "img");
  svg.setAttribute("aria-label", "QR code of the link");
  svg.appendChild(document.createElementNS(namespace, "path")).setAttribute("d", squares.join(""));
  return svg;
}
