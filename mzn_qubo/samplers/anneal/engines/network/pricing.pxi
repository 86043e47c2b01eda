cdef double EDGE = 14  # What a sum at the very edge of its inequality costs, in units of the temperature.
cdef double WIDEST_MARGIN = 5.5  # In typical steps of the sum.


cdef class Pricing(Metropolis):
    """Annealing on an augmented Lagrangian of the inequalities.

    With a large enough weight on max(0, sum - bound), a state at several bounds at once can hardly move.
    Here `sum <= bound` costs weight * max(0, sum - bound + margin)^2, which rises smoothly before the bound, so
    its slope acts as a price on the resource. The margin adapts so that the state is valid now and then.
    """

    def __init__(self, layout, seed):
        cdef int i
        cdef Listener* listener
        super().__init__(layout, seed)
        for i in range(self.state.register_count):
            listener = self.state.registers[i].listeners
            while listener != self.state.registers[i].listeners_end:
                if listener.update == EXCESS:
                    listener.update = SOFT_EXCESS
                listener += 1

    def reset_weights(self, double scale):
        cdef int i
        cdef Node* node
        for i in range(self.state.node_count):
            node = &self.state.nodes[i]
            node.weight, node.margin = node.unit, 1 / node.unit
            self.press(node, 1)
        self.pressure = 1

    cdef inline void press(self, Node* node, double factor) noexcept nogil:
        """Multiply an inequality's price, or any other penalty's weight."""
        if node.update == EXCESS:
            node.margin = min(max(node.margin / factor, 0.01), WIDEST_MARGIN / node.unit)
            node.weight = EDGE / (node.margin * node.margin)
        else:
            node.weight = min(max(node.weight * factor, 0.05 * node.unit), 1e7)

    cdef void press_all(self, double factor) noexcept nogil:
        cdef int i
        for i in range(self.state.node_count):
            self.press(&self.state.nodes[i], factor)
        self.state.work += self.state.node_count

    cdef void cool_to(self, double temperature) noexcept nogil:
        if self.temperature:
            self.press_all(self.temperature / temperature)
        self.temperature = temperature

    cdef void adapt(self, double rate, double relief) noexcept nogil:
        cdef State* s = &self.state
        cdef int i
        for i in range(s.broken_count):
            self.press(s.broken[i], 1 + rate / 5)
        if not s.broken_count:
            self.press_all(1 / (1 + rate * relief))
        s.work += s.broken_count
        self.countdown = 16 + min(s.free_count, 200) + (s.node_count >> 3)
