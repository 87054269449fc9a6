/*
 * ce: a PCI network card for learning DMA and interrupts.
 *
 * This file is the card of the exam. It copies each arriving message to the
 * buffer at HEAD and raises its interrupt line, and the driver controls it
 * through BAR0. Section numbers refer to docs/datasheet.md. ce.h lists the
 * card's other files.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "ce.h"

/* The interrupt (§4) */

void ce_set_interrupt(CeState *s, CeRing *ring, bool request)
{
    bool was = s->rx.interrupt || s->tx.interrupt;

    ring->interrupt = request;
    if (was != (s->rx.interrupt || s->tx.interrupt)) {
        trace_ce_irq(!was);
        pci_set_irq(PCI_DEVICE(s), !was);
    }
}

/* Receiving (§3 and §6) */

void ce_drop(CeState *s, const CeMessage *message)
{
    s->dropped++;
    trace_ce_drop(le32_to_cpu(message->src), le32_to_cpu(message->len));
}

/* Copies a valid message to the buffer at HEAD. False if it was dropped. */
bool ce_deliver(CeState *s, const CeMessage *message)
{
    size_t size = ce_message_size(message);
    CeDescriptor desc;

    if (!ce_has_descriptor(&s->rx) || !ce_may_dma(s)) {
        ce_drop(s, message);
        return false;
    }
    if (s->chain) {
        return ce_chain_begin(s, message);
    }
    if (!ce_read_descriptor(s, &s->rx, &desc) ||
        !ce_move_buffer(s, &s->rx, &desc, message, MIN(size, desc.len))) {
        return false;
    }
    if (size > desc.len) {
        ce_explain_truncation(s, size, desc.len);
    }
    ce_trace_arrival(s, message);
    s->rx.head = (s->rx.head + 1) % CE_RING_SIZE;
    ce_set_interrupt(s, &s->rx, true);
    return true;
}

/* The message in a frame, or NULL unless it is valid and for this computer. */
const CeMessage *ce_accept(CeState *s, const uint8_t *frame, size_t size)
{
    const CeMessage *message = (const void *)(frame + ETH_HLEN);

    if (size < ETH_HLEN || lduw_be_p(frame + 2 * ETH_ALEN) != CE_ETHERTYPE ||
        !ce_message_valid(message, size - ETH_HLEN)) {
        trace_ce_ignore(size);
        return NULL;
    }
    if (le32_to_cpu(message->dst) != s->address &&
        le32_to_cpu(message->dst) != CE_BROADCAST) {
        trace_ce_ignore(size);
        ce_explain_address(s, le32_to_cpu(message->dst));
        return NULL;
    }
    return message;
}

ssize_t ce_receive(NetClientState *nc, const uint8_t *frame, size_t size)
{
    CeState *s = qemu_get_nic_opaque(nc);
    const CeMessage *message = ce_accept(s, frame, size);

    if (!message) {
        return MAX(size, 1);    /* 0 would ask QEMU to keep the frame */
    }
    if (s->lossless && !ce_has_descriptor(&s->rx)) {
        return ce_hold(s, message) ? 0 : size;
    }
    ce_deliver(s, message);
    return size;
}

/* The registers (§2) */

static uint64_t ce_read(void *opaque, hwaddr reg, unsigned size)
{
    CeState *s = opaque;
    uint32_t value;

    if (!ce_access_valid(s, reg, size)) {
        return MAKE_64BIT_MASK(0, size * 8);
    }
    value = reg == CE_HEAD ? s->rx.head :
            reg == CE_TAIL ? s->rx.tail :
            reg == CE_RING ? s->rx.base : 0;
    trace_ce_read(reg, value);
    if (reg == CE_HEAD) {
        ce_set_interrupt(s, &s->rx, false);
    }
    return value;
}

static void ce_write(void *opaque, hwaddr reg, uint64_t value, unsigned size)
{
    CeState *s = opaque;

    if (!ce_access_valid(s, reg, size)) {
        return;
    }
    trace_ce_write(reg, value);
    if (reg == CE_RING) {
        s->rx.base = value;
    } else if (reg == CE_TAIL && value < CE_RING_SIZE) {
        s->rx.tail = value;
        ce_refill(s);
    } else {
        ce_explain_write(s, reg, value);
    }
}

const MemoryRegionOps ce_bar0_ops = {
    .read = ce_read,
    .write = ce_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid = CE_ANY_ACCESS,
    .impl = CE_ANY_ACCESS,
};
