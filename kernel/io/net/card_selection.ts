// Chooses which of the machine's network cards to use.
import { MAC_PREFIX } from "../../abi/network";
import { Table } from "../../abi/table";
import { Driver, firstDriver } from "../drivers";
import { driver as ce } from "../drivers/ce";
import { Mac } from "../drivers/frame";
import { PciFunction, locationOf, scan, enableRegisters } from "../api/pci";
import { log } from "../api/services";

@unmanaged
export class Card {
  mac: Mac;
  pci: PciFunction;
  driver: Driver;
}

const MAX_CARDS: u32 = 16;
const cards = changetype<Table<Card>>(memory.data(MAX_CARDS * offsetof<Card>(), 8));
let count: u32 = 0;
let hasCe = false;

function addCandidate(pci: PciFunction): bool {
  for (let driver = firstDriver; driver && count < MAX_CARDS; driver = driver!.next) {
    if (!driver.recognises(pci)) continue;
    if (driver == ce) hasCe = true;
    cards[count].pci = pci;
    cards[count++].driver = driver;
    return true;
  }
  return false;
}

/**
 * Scores a card, with 0 for an unusable one. Outside IP mode the ce card is best. Next is a card
 * whose MAC address has our prefix.
 */
function rank(card: Card, forIp: bool): u32 {
  if (card.pci.irq == 0 || card.pci.irq > 15) {
    log("the firmware gave the %s card no interrupt line", changetype<usize>(card.driver.name));
    return 0;
  }
  enableRegisters(card.pci);
  card.mac = card.driver.identify(card.pci);
  if (card.mac == 0) return 0;
  if (card.driver == ce) return forIp ? 1 : 4;
  return card.mac >> 32 == MAC_PREFIX ? 3 : 2;
}

/**
 * Returns the best card, identified and ready to start. A tie goes to the first card on the bus.
 */
export function chooseCard(forIp: bool): Card | null {
  // Stop scanning at a ce card, which nothing beats: probing for other host bridges takes a few
  // milliseconds.
  scan(addCandidate, forIp ? (): bool => false : (): bool => hasCe);
  if (count == 0) log("no network card found: this kernel drives ce, virtio, e1000 and e1000e");
  let best: Card | null = null;
  let bestRank: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    const cardRank = rank(cards[index], forIp);
    if (cardRank > bestRank) best = cards[index];
    bestRank = max(bestRank, cardRank);
  }
  for (let index: u32 = 0; index < count; index++) {
    const card = cards[index];
    if (card == best) continue;
    const place = locationOf(card.pci);
    const template = "ignoring the %s card on bus %d, slot %d, with MAC %M";
    log(template, changetype<usize>(card.driver.name), place >> 8, (place >> 3) & 31, card.mac);
  }
  // A driver remembers only the last card that it identified, so identify the chosen one again.
  if (best && count > 1) best.driver.identify(best.pci);
  return best;
}
