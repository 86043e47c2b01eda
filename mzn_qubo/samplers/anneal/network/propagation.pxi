# A move assigns free registers, propagates, and is then committed or undone.

cdef inline void store(State* s, int64_t* address, int64_t value) noexcept nogil:
    """Write so that `undo` can take it back."""
    if s.trail_size == s.trail_room:
        s.trail_room = 2 * s.trail_room + 4096
        s.trail = <Saved*>realloc(s.trail, s.trail_room * sizeof(Saved))
        if s.trail == NULL:
            abort()
    s.trail[s.trail_size].address = address
    s.trail[s.trail_size].value = address[0]
    s.trail_size += 1
    address[0] = value


cdef inline void touch(State* s, Node* node) noexcept nogil:
    if node.stamp != s.stamp:
        node.stamp = s.stamp
        node.old_total = node.total
        node.old_violation = node.violation
        s.touched[s.touched_count] = node
        s.touched_count += 1


cdef inline void wake(State* s, Node* node) noexcept nogil:
    if node.queued:
        return
    cdef int word = node.level >> 6
    node.queued = True
    node.next_queued = s.queues[node.level]
    s.queues[node.level] = node
    s.waiting[word] |= (<uint64_t>1) << (node.level & 63)
    s.first_word = min(s.first_word, word)


cdef inline void wake_watchers(State* s, Register* r, int64_t value) noexcept nogil:
    cdef int i
    for i in range(r.watch_starts[value - r.low], r.watch_starts[value - r.low + 1]):
        touch(s, r.watchers[i])
        wake(s, r.watchers[i])


cdef void write(State* s, int register, int64_t new) noexcept nogil:
    """Change a register and tell its listeners."""
    cdef Register* r = &s.registers[register]
    cdef int64_t old = r.value, before
    cdef Listener* listener = r.listeners
    cdef Listener* end = r.listeners_end
    cdef Node* node
    cdef Hearing hearing
    if r.stamp != s.stamp:
        r.stamp = s.stamp
        r.old_value = old
        s.changed[s.changed_count] = register
        s.changed_count += 1
    r.value = new
    s.objective += r.cost * (new - old)
    s.work += 2 + (end - listener)
    if r.watch_starts != NULL:
        wake_watchers(s, r, old)
        wake_watchers(s, r, new)
    while listener != end:
        node, hearing = listener.node, listener.hearing
        if hearing == SELECTED:
            if listener.slot == 0 or listener.slot == node.total:
                touch(s, node)
                wake(s, node)
        elif hearing == FOLLOW:
            write(s, listener.slot, s.registers[listener.slot].value + listener.coefficient * (new - old))
        else:
            touch(s, node)
            if hearing == WAKE:
                wake(s, node)
            elif hearing == CALL:
                if (<Kind>node.kind).hear(s, node, listener.slot, old, new):
                    wake(s, node)
            else:
                before = node.total
                node.total += listener.coefficient * (new - old)
                if (
                    hearing == ADD
                    or (hearing == ADD_EXCESS and max(before, node.total) > node.constant)
                    or (hearing == ADD_CROSS and (before > node.constant) != (node.total > node.constant))
                    or (hearing == ADD_MEET and (before == node.constant or node.total == node.constant))
                ):
                    wake(s, node)
        listener += 1


cdef void assign(State* s, int register, int64_t value) noexcept nogil:
    """Change a free register. The caller leaves its family's shape valid by the end of the move."""
    cdef Register* r = &s.registers[register]
    if r.value == value:
        return
    if r.holders != NULL:
        if r.holders[r.value - r.lowest_held] == r.slot:
            store(s, &r.holders[r.value - r.lowest_held], -1)
        store(s, &r.holders[value - r.lowest_held], r.slot)
    write(s, register, value)


cdef inline int64_t distance(int64_t a, int64_t b) noexcept nogil:
    return a - b if a > b else b - a


cdef void propagate(State* s) noexcept nogil:
    """Evaluate the woken nodes, each after those that define its registers."""
    cdef Node* node
    cdef int level, word = s.first_word
    cdef int64_t value, taken
    while word <= s.last_word:
        if not s.waiting[word]:
            word += 1
            continue
        level = (word << 6) + lowest_bit(s.waiting[word])
        s.waiting[word] &= s.waiting[word] - 1
        node = s.queues[level]
        s.queues[level] = NULL
        while node != NULL:
            node.queued = False
            s.work += 3
            value = (<Kind>node.kind).value(s, node)
            if node.target >= 0:
                taken = nearest(&s.registers[node.target], value)
                if taken != s.registers[node.target].value:
                    write(s, node.target, taken)
                value = distance(value, taken)
            if value != node.violation:
                s.rise += node.weight * <double>(value - node.violation)
                node.violation = value
            node = node.next_queued
    s.first_word = s.last_word + 1


cdef inline void begin_move(State* s) noexcept nogil:
    s.stamp += 1
    s.work += 6
    s.changed_count = s.touched_count = 0
    s.trail_size = 0
    s.rise = 0
    s.focus = NULL
    s.old_objective = s.objective


cdef void undo(State* s) noexcept nogil:
    """Take back a move that has been propagated."""
    cdef int64_t i
    cdef Node* node
    for i in range(s.changed_count):
        s.registers[s.changed[i]].value = s.registers[s.changed[i]].old_value
    for i in range(s.touched_count):
        node = s.touched[i]
        node.total, node.violation = node.old_total, node.old_violation
    for i in range(s.trail_size - 1, -1, -1):
        s.trail[i].address[0] = s.trail[i].value
    s.objective = s.old_objective
    s.work += s.trail_size
    begin_move(s)


cdef inline void list_broken(State* s, Node* node) noexcept nogil:
    node.place = s.broken_count
    s.broken[s.broken_count] = node
    s.broken_count += 1


cdef void commit(State* s) noexcept nogil:
    cdef int i
    cdef Node* node
    for i in range(s.touched_count):
        node = s.touched[i]
        if node.violation and not node.old_violation:
            list_broken(s, node)
        elif node.old_violation and not node.violation:
            s.broken_count -= 1
            s.broken[node.place] = s.broken[s.broken_count]
            s.broken[node.place].place = node.place
    begin_move(s)


cdef inline void recompute(State* s, Node* node) noexcept nogil:
    """Evaluate a node from nothing, telling no listener."""
    (<Kind>node.kind).reset(s, node)
    cdef int64_t value = (<Kind>node.kind).value(s, node)
    s.work += 3 + node.size
    if node.target >= 0:
        s.registers[node.target].value = nearest(&s.registers[node.target], value)
        value = distance(value, s.registers[node.target].value)
    node.violation = value
