// Which of the machine's network cards to use.
import { MAC_PREFIX } from "../../abi/network";
import { Table } from "../../abi/table";
import { Driver, firstDriver } from "../drivers";
import { driver as ce } from "../drivers/ce";
import { Mac } from "../drivers/frame";
import { PciFunction, placeOf, scan, wakeRegisters } from "../kit/pci";
import { log } from "../kit/services";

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

function note(pci: PciFunction): bool {
  for (let driver = firstDriver; driver && count < MAX_CARDS; driver = driver!.next) {
    if (!driver.recognises(pci)) continue;
    if (driver == ce) hasCe = true;
    cards[count].pci = pci;
    cards[count++].driver = driver;
    return true;
  }
  return false;
}

/** 0 if it is of no use. ce comes first, then a card whose MAC says that it is meant for us. */
function rank(card: Card, forIp: bool): u32 {
  if (card.pci.irq == 0 || card.pci.irq > 15) {
    log("the firmware gave the %s card no interrupt line", changetype<usize>(card.driver.name));
    return 0;
  }
  wakeRegisters(card.pci);
  card.mac = card.driver.identify(card.pci);
  if (card.mac == 0) return 0;
  if (card.driver == ce) return forIp ? 1 : 4;
  return card.mac >> 32 == MAC_PREFIX ? 3 : 2;
}

/** The best card, identified and ready to start; among equals, the first on the bus. */
export function chooseCard(forIp: bool): Card | null {
  // Nothing outranks ce, and to look for other host bridges takes a few milliseconds.
  scan(note, forIp ? (): bool => false : (): bool => hasCe);
  if (count == 0) log("no network card found: this kernel drives ce, virtio, e1000 and e1000e");
  let best: Card | null = null;
  let bestRank: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    const itsRank = rank(cards[index], forIp);
    if (itsRank > bestRank) best = cards[index];
    bestRank = max(bestRank, itsRank);
  }
  for (let index: u32 = 0; index < count; index++) {
    const card = cards[index];
    if (card == best) continue;
    const place = placeOf(card.pci);
    const template = "ignoring the %s card on bus %d, slot %d, with MAC %M";
    log(template, changetype<usize>(card.driver.name), place >> 8, (place >> 3) & 31, card.mac);
  }
  // A driver knows one card at a time.
  if (best && count > 1) best.driver.identify(best.pci);
  return best;
}
