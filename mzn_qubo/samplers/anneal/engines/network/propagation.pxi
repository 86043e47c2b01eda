# A move assigns free registers, propagates, and is then committed or undone.

cdef void lengthen_trail(State* s) noexcept nogil:
    s.trail_room = 2 * s.trail_room + 4096
    s.trail = <Saved*>realloc(s.trail, s.trail_room * sizeof(Saved))
    if s.trail == NULL:
        abort()


cdef inline void store(State* s, int64_t* address, int64_t value) noexcept nogil:
    """Write so that `undo` can take it back."""
    cdef int64_t size = s.trail_size
    if size == s.trail_room:
        lengthen_trail(s)
    s.trail[size] = Saved(address, address[0])
    s.trail_size = size + 1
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


cdef inline int64_t distance(int64_t a, int64_t b) noexcept nogil:
    return a - b if a > b else b - a


cdef inline void settle(State* s, Node* node, int64_t violation) noexcept nogil:
    s.rise += node.weight * <double>(violation - node.violation)
    node.violation = violation


cdef inline double soft_square(Node* node, int64_t total) noexcept nogil:
    cdef double excess = max(0, <double>(total - node.constant) + node.margin)
    return excess * excess


cdef inline void flip(State* s, int register) noexcept nogil:
    write(s, register, s.registers[register].value ^ 1)


cdef void tell_watchers(State* s, Register* r, int64_t value) noexcept nogil:
    cdef int i
    for i in range(r.watch_starts[value - r.low], r.watch_starts[value - r.low + 1]):
        if r.watchers[i].target >= 0:
            flip(s, r.watchers[i].target)
        else:
            touch(s, r.watchers[i].node)
            wake(s, r.watchers[i].node)


cdef inline int64_t replace_value(State* s, Register* r, int register, int64_t new) noexcept nogil:
    cdef int64_t old = r.value
    if r.stamp != s.stamp:
        r.stamp = s.stamp
        r.old_value = old
        s.changed[s.changed_count] = register
        s.changed_count += 1
    r.value = new
    s.objective += r.cost * (new - old)
    return old


cdef inline void recount_pairs(State* s, Listener* listener, int64_t old, int64_t new) noexcept nogil:
    cdef int64_t* holders = <int64_t*><uintptr_t>listener.coefficient
    cdef int64_t left = holders[old] - 1, joined = holders[new]
    cdef Node* node = listener.node
    touch(s, node)
    store(s, holders + old, left)
    store(s, holders + new, joined + 1)
    node.total += joined - left
    settle(s, node, node.total)


cdef inline void follow(State* s, int register, int64_t change) noexcept nogil:
    """As `write`, with no call where only an all-different listens, which is so for most short sums."""
    cdef Register* r = &s.registers[register]
    cdef int64_t new = r.value + change
    if r.only_counted:
        s.work += 1
        recount_pairs(s, r.listeners, replace_value(s, r, register, new), new)
    else:
        write(s, register, new)


cdef void write(State* s, int register, int64_t new) noexcept nogil:
    """Change a register and tell its listeners."""
    cdef Register* r = &s.registers[register]
    cdef int64_t old = replace_value(s, r, register, new), before, after
    cdef Listener* listener = r.listeners
    cdef Listener* end = r.listeners_end
    cdef Node* node
    cdef Update update
    s.work += 2 + (end - listener)
    if r.watch_starts != NULL:
        tell_watchers(s, r, old)
        tell_watchers(s, r, new)
    while listener != end:
        node, update = listener.node, listener.update
        if update == FOLLOW:
            follow(s, listener.slot, listener.coefficient * (new - old))
        elif update == COUNT:
            recount_pairs(s, listener, old, new)
        elif update <= ADD_MEET:
            touch(s, node)
            before = node.total
            after = node.total = before + listener.coefficient * (new - old)
            if update == EXCESS:
                settle(s, node, max(0, after - node.constant))
            elif update == SOFT_EXCESS:
                s.rise += node.weight * (soft_square(node, after) - soft_square(node, before))
                node.violation = max(0, after - node.constant)
            elif update == DISTANCE:
                settle(s, node, distance(after, node.constant))
            elif update == ADD:
                wake(s, node)
            elif (
                (before > node.constant) != (after > node.constant)
                if update == FLIP_CROSS or update == ADD_CROSS
                else before == node.constant or after == node.constant
            ):
                if update < ADD:
                    flip(s, listener.slot)
                else:
                    wake(s, node)
        elif update != SELECTED or listener.slot == 0 or listener.slot == node.total:
            touch(s, node)
            if update != CALL or (<Kind>node.kind).notify(s, node, listener.slot, old, new):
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
            settle(s, node, value)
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
    s.work += s.trail_size >> 1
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
