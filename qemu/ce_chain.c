/*
 * ce: with chain=on, a message is spread over several descriptors (§10).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "ce.h"

/* Copies the next part of the message to the buffer at HEAD. False on error. */
static bool ce_chain_store(CeState *s)
{
    uint64_t len_field = (uint64_t)s->rx.base +
                         s->rx.head * sizeof(CeDescriptor) +
                         offsetof(CeDescriptor, len);
    uint32_t left = s->chain_size - s->chain_done, size, result;
    CeDescriptor desc;

    if (!ce_read_descriptor(s, &s->rx, &desc)) {
        return false;
    }
    /* In this mode, len is the low 16 bits and eop is the high 16. */
    size = MIN(left, desc.len & UINT16_MAX);
    if (!size) {
        ce_error(s, CE_SHORT_BUFFER,
                 "descriptor %u was passed empty because its len is 0: the "
                 "card overwrites len, so set it before each use", s->rx.head);
    }
    if (!ce_move_buffer(s, &s->rx, &desc, s->chain_data + s->chain_done,
                        size)) {
        return false;
    }
    result = cpu_to_le32(size | (size == left) << 16);
    if (!ce_dma(s, len_field, &result, sizeof(result), true)) {
        ce_error(s, CE_RING_OUTSIDE_RAM,
                 "a message was lost because its descriptor could not be "
                 "written: keep the ring in RAM");
        return false;
    }
    trace_ce_part(s->rx.head, size, size == left);
    s->chain_done += size;
    s->rx.head = (s->rx.head + 1) % CE_RING_SIZE;
    ce_set_interrupt(s, &s->rx, true);
    return true;
}

/* Stores as much of the current message as fits. False if it was dropped. */
bool ce_chain_continue(CeState *s)
{
    bool lost = false;

    while (s->chain_done < s->chain_size && ce_has_descriptor(&s->rx) &&
           !lost) {
        if (ce_may_dma(s)) {
            lost = !ce_chain_store(s);
        } else {
            s->dropped++;
            trace_ce_drop(ldl_le_p(s->chain_data),
                          s->chain_size - CE_CHAIN_HEADER_SIZE);
            lost = true;
        }
    }
    if (lost || s->chain_done == s->chain_size) {
        s->chain_done = s->chain_size = 0;
    }
    return !lost;
}

/*
 * Starts to store a message. The card owns a descriptor, so no earlier message
 * is unfinished: it pauses only at TAIL, and resumes as soon as TAIL moves.
 */
bool ce_chain_begin(CeState *s, const CeMessage *message)
{
    uint32_t len = le32_to_cpu(message->len);

    memcpy(s->chain_data, message, CE_CHAIN_HEADER_SIZE);
    memcpy(s->chain_data + CE_CHAIN_HEADER_SIZE, message->payload, len);
    s->chain_size = CE_CHAIN_HEADER_SIZE + len;
    s->chain_done = 0;
    ce_trace_arrival(s, message);
    return ce_chain_continue(s);
}

static bool ce_chain_needed(void *opaque)
{
    CeState *s = opaque;

    return s->chain_size;
}

static bool ce_chain_valid(void *opaque, int version_id)
{
    CeState *s = opaque;

    return s->chain && !ce_has_descriptor(&s->rx) &&
           s->chain_done < s->chain_size &&
           s->chain_size >= CE_CHAIN_HEADER_SIZE &&
           s->chain_size <= sizeof(s->chain_data);
}

/* Saved only during a message, so any other state has the original format. */
const VMStateDescription vmstate_ce_chain = {
    .name = TYPE_CE "/chain",
    .version_id = 1,
    .minimum_version_id = 1,
    .needed = ce_chain_needed,
    .fields = (VMStateField[]) {
        VMSTATE_UINT32(chain_done, CeState),
        VMSTATE_UINT32(chain_size, CeState),
        VMSTATE_VALIDATE("a paused message", ce_chain_valid),
        VMSTATE_BUFFER(chain_data, CeState),
        VMSTATE_END_OF_LIST()
    },
};
