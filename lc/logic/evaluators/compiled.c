/* The evaluator `compiled`. It is the same for every station: compiled.py gives it the equations as words.
 *
 * A word is a number times four, plus a sort. A contact's number is its slot. A group's number is how many of the words
 * that follow belong to it. Each slot's words are one group, in series.
 */
#include <stdint.h>

enum { FRONT, BACK, SERIES, PARALLEL };

typedef struct {
    int32_t words;   /* where its own start */
    int32_t readers; /* where the list of the slots that read it starts; the next slot's is where it ends */
    int32_t length;  /* of a timer, in cycles; 0 for a relay */
    int32_t counted; /* the cycles that a timer will have run when it is next worked out */
} Slot;

typedef struct {
    Slot *slots;
    const int32_t *words, *readers;
    uint8_t *values;
    uint64_t *due, *due_words; /* a bit for each slot, and a bit for each 64 of those */
    int32_t *next;             /* the slots that are due in the next cycle */
    uint8_t *is_next;
    int32_t size, first, next_count;
} Machine;

static int conducts(const int32_t *group, const uint8_t *values)
{
    const int ends_it = (*group & 3) == PARALLEL;
    const int32_t *word = group + 1, *end = word + (*group >> 2);
    for (; word < end; word++) {
        const int sort = *word & 3;
        if ((sort < SERIES ? values[*word >> 2] != sort : conducts(word, values)) == ends_it)
            return ends_it;
        if (sort >= SERIES)
            word += *word >> 2;
    }
    return !ends_it;
}

static void make_due(Machine *m, int32_t slot)
{
    m->due[slot >> 6] |= (uint64_t)1 << (slot & 63);
    m->due_words[slot >> 12] |= (uint64_t)1 << (slot >> 6 & 63);
}

static void make_due_next(Machine *m, int32_t slot)
{
    if (!m->is_next[slot])
        m->next[m->next_count++] = slot;
    m->is_next[slot] = 1;
}

/* The slots up to `done` have been worked out in this cycle. */
static void put(Machine *m, int32_t slot, int value, int32_t done)
{
    if (m->values[slot] == value)
        return;
    m->values[slot] = (uint8_t)value;
    for (int32_t at = m->slots[slot].readers; at < m->slots[slot + 1].readers; at++)
        (m->readers[at] > done ? make_due : make_due_next)(m, m->readers[at]);
}

static void work_out(Machine *m, int32_t slot)
{
    Slot *own = m->slots + slot;
    const int value = conducts(m->words + own->words, m->values);
    if (value && !m->values[slot] && own->counted < own->length) {
        own->counted++;
        make_due_next(m, slot);
    } else {
        own->counted = 0;
        put(m, slot, value, slot);
    }
}

void kubun_input(Machine *m, int32_t slot, int value)
{
    put(m, slot, value, -1);
}

/* Returns how many slots are in `next`. Every running timer is one of them. */
int32_t kubun_cycle(Machine *m)
{
    while (m->next_count) {
        const int32_t slot = m->next[--m->next_count];
        m->is_next[slot] = 0;
        make_due(m, slot);
    }
    for (int32_t high = 0; high <= m->size >> 12; high++) {
        while (m->due_words[high]) {
            const int32_t low = 64 * high + __builtin_ctzll(m->due_words[high]);
            while (m->due[low]) {
                const int32_t slot = 64 * low + __builtin_ctzll(m->due[low]);
                m->due[low] &= m->due[low] - 1;
                work_out(m, slot);
            }
            m->due_words[high] &= m->due_words[high] - 1;
        }
    }
    return m->next_count;
}

/* Takes another state's values, with no timer running. */
void kubun_take(Machine *m, const uint8_t *values)
{
    for (int32_t at = 0; at < m->next_count; at++)
        m->slots[m->next[at]].counted = 0;
    for (int32_t slot = 0; slot < m->size; slot++) {
        if (m->values[slot] != values[slot] && slot >= m->first)
            make_due(m, slot);
        put(m, slot, values[slot], -1);
    }
}

void kubun_resume(Machine *m, int32_t slot, int32_t counted)
{
    m->slots[slot].counted = counted;
    make_due_next(m, slot);
}
