// Draws the ring of buffers on the trace page, as SVG.
import { type Owner, RING_SIZE, type State, addressText, ownerOf } from "../replay.js";

const [INNER, OUTER] = [84, 214];
const EMPTY: Partial<Record<Owner, string>> = { card: "card's", spare: "driver's" };

function shape(
  tag: string,
  attributes: Record<string, string | number>,
  text?: string,
): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  if (text !== undefined) element.textContent = text;
  return element;
}

/** Slot 0 is at the top, and positions go clockwise. */
function point(position: number, radius: number): [number, number] {
  const angle = (2 * Math.PI * position) / RING_SIZE;
  return [radius * Math.sin(angle), -radius * Math.cos(angle)];
}

function sector(slot: number): string {
  const [from, to] = [slot - 0.5, slot + 0.5];
  return `M${point(from, OUTER)} A${OUTER},${OUTER} 0 0 1 ${point(to, OUTER)} L${point(to, INNER)} A${INNER},${INNER} 0 0 0 ${point(from, INNER)} Z`;
}

/** Lines of text centred on a point, each with its class. */
function stack([x, y]: [number, number], lines: [text: string, style: string][]): SVGElement[] {
  return lines.map(([text, style], row) =>
    shape("text", { x, y: y + 17 * (row - (lines.length - 1) / 2), class: style }, text),
  );
}

export function drawRing(state: State, trouble: boolean): SVGElement[] {
  const slots = Array.from({ length: RING_SIZE }, (_, slot) => {
    const owner = ownerOf(state, slot);
    const message = EMPTY[owner] ? undefined : state.slots[slot];
    const contents: [string, string][] = message
      ? [
          [`${message.len} B ${state.sends ? "to" : "from"} ${addressText(message.src)}`, "small"],
          [message.start, "payload"],
        ]
      : [[state.sends && owner === "card" ? "to be sent" : (EMPTY[owner] ?? ""), "small"]];
    const positions = (["HEAD", "TAIL", ...state.fields] as const).filter(
      (name) => state[name] === slot,
    );
    const group = shape("g", { class: `slot ${owner}` });
    group.append(
      shape("path", { d: sector(slot) }),
      ...stack(point(slot, (INNER + OUTER) / 2 + 4), [[String(slot), "number"], ...contents]),
      ...stack(
        point(slot, OUTER + 42),
        positions.map((name) =>
          /[A-Z]/.test(name) ? [`${state.sends ? "TX" : ""}${name}`, "register"] : [name, "field"],
        ),
      ),
    );
    return group;
  });
  const centre = shape("circle", { r: INNER - 12, class: trouble ? "centre trouble" : "centre" });
  return [
    ...slots,
    centre,
    ...stack(
      [0, 0],
      [
        [
          state.sends ? "transmit ring" : `${state.dropped} dropped`,
          state.dropped ? "alarm" : "small",
        ],
      ],
    ),
  ];
}
