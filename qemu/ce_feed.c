/*
 * ce: the test aids that supply the ring with messages: the properties
 * `lossless`, `flood` and `ready` (§8).
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "ce.h"

static void ce_backlog_push(CeState *s, const CeMessage *message)
{
    size_t size = ce_message_size(message);

    if (s->backlog_size + size > CE_MAX_BACKLOG) {
        ce_drop(s, message);
        return;
    }
    s->backlog = g_realloc(s->backlog, s->backlog_size + size);
    memcpy(s->backlog + s->backlog_size, message, size);
    s->backlog_size += size;
}

void ce_backlog_clear(CeState *s)
{
    g_clear_pointer(&s->backlog, g_free);
    s->backlog_start = s->backlog_size = 0;
}

/* Holds a message that has no buffer yet. True if the back end must keep it. */
bool ce_hold(CeState *s, const CeMessage *message)
{
    if (!runstate_is_running()) {
        ce_backlog_push(s, message);
        return false;
    }
    trace_ce_hold();
    s->holding = true;
    return true;
}

/*
 * Called when the guest adds buffers. Delivers waiting messages, oldest first.
 */
void ce_refill(CeState *s)
{
    if (!s->announced && ce_has_descriptor(&s->rx)) {
        s->announced = true;
        qemu_chr_fe_write(&s->ready, (const uint8_t *)"\n", 1);
    }
    if (s->chain_size) {
        ce_chain_continue(s);
    }
    while (s->backlog_size && ce_has_descriptor(&s->rx)) {
        const CeMessage *message = (void *)(s->backlog + s->backlog_start);

        s->backlog_start += ce_message_size(message);
        ce_deliver(s, message);
        if (s->backlog_start == s->backlog_size) {
            ce_backlog_clear(s);
        }
    }
    /* A flush wakes QEMU's main loop, which costs far more than a message. */
    if (s->holding && ce_has_descriptor(&s->rx)) {
        s->holding = false;
        qemu_flush_queued_packets(qemu_get_queue(s->nic));
    }
    while (s->flood && ce_has_descriptor(&s->rx)) {
        stl_le_p(s->flood_message.payload, s->flood_count);
        if (!ce_deliver(s, &s->flood_message)) {
            break;
        }
        s->flood_count++;
    }
}
