/*
 * ce: error messages for a driver's mistakes (§7), and the trace event for an
 * arriving message.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "qemu/osdep.h"
#include "ce.h"

/* Traces a mistake every time, and logs it the first time. */
void ce_explain(CeState *s, CeMistake mistake, const char *format, ...)
{
    g_autofree char *sentence = NULL;
    va_list args;

    va_start(args, format);
    sentence = g_strdup_vprintf(format, args);
    va_end(args);

    trace_ce_mistake(mistake, sentence);
    if (!(s->explained & BIT(mistake))) {
        s->explained |= BIT(mistake);
        qemu_log_mask(LOG_GUEST_ERROR, "ce: %s\n", sentence);
    }
}

bool ce_access_valid(CeState *s, hwaddr reg, unsigned size)
{
    if (size == 4 && reg % 4 == 0) {
        return true;
    }
    ce_error(s, CE_BAD_ACCESS,
             "a %u-byte access at offset %u was ignored: use aligned 4-byte "
             "accesses (inl and outl)",
             size, (unsigned)(reg < CE_BAR1 ? reg : reg - CE_BAR1));
    return false;
}

/* Explains why the card ignored a write. */
void ce_explain_write(CeState *s, hwaddr reg, uint32_t value)
{
    const char *half = reg < CE_BAR1 ? "" : "TX";

    if (reg == CE_TAIL || reg == CE_TXTAIL) {
        ce_error(s, CE_BAD_TAIL,
                 "writing %u to %sTAIL was ignored: positions go from 0 to 7, "
                 "so advance it modulo 8", value, half);
    } else if (reg == CE_HEAD || reg == CE_TXHEAD) {
        ce_error(s, CE_HEAD_WRITTEN,
                 "a write to %sHEAD was ignored because only the card moves "
                 "it: hand descriptors over by writing %sTAIL", half, half);
    } else {
        ce_error(s, CE_READ_ONLY,
                 "a write at offset %u of BAR%d was ignored because no "
                 "writable register is there: check the offset",
                 (unsigned)(reg < CE_BAR1 ? reg : reg - CE_BAR1),
                 reg >= CE_BAR1);
    }
}

void ce_explain_truncation(CeState *s, size_t size, uint32_t room)
{
    ce_error(s, CE_SHORT_BUFFER,
             "a message of %zu bytes was cut to the %u of descriptor %u: "
             "make each buffer %zu bytes long, header included",
             size, room, s->rx.head, sizeof(CeMessage));
}

/* Only with course=on, since the exam says that every message is for us. */
void ce_explain_address(CeState *s, uint32_t dst)
{
    if (s->course) {
        ce_explain(s, CE_OTHER_ADDRESS,
                   "a message for address 0x%08x was ignored because this "
                   "card's is 0x%08x: set its address property to match",
                   dst, s->address);
    }
}

void ce_trace_arrival(CeState *s, const CeMessage *message)
{
    uint32_t len = le32_to_cpu(message->len);
    uint8_t start[16] = { 0 };

    if (trace_event_get_state_backends(TRACE_CE_RECEIVE)) {
        memcpy(start, message->payload, MIN(len, sizeof(start)));
        trace_ce_receive(s->rx.head, le32_to_cpu(message->src), len,
                         ldq_be_p(start), ldq_be_p(start + 8));
    }
}
