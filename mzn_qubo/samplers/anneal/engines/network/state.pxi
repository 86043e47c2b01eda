# A program as a network: a register for each variable, and a node for each relation. A change to a register
# spreads to the nodes that read it (its listeners), and from a definition's node on to the register that it defines.

cdef enum Update:  # What a node does when one of its registers changes.
    # These are settled at once.
    FOLLOW      # It is a sum of one or two terms that always fits its target: the change is passed on.
    COUNT       # It counts the equal pairs, from the holders of each value.
    EXCESS      # Its violation is its total's excess over the constant.
    SOFT_EXCESS # Likewise, but the search weighs the square of that excess plus its margin.
    DISTANCE    # Its violation is its total's distance from the constant.
    FLIP_CROSS  # Its target flips when its total crosses the constant.
    FLIP_MEET   # Its target flips when its total meets or leaves the constant.
    FLIP_WATCH  # Its target flips when its one register takes or leaves the value `constant`.
    # These wait in the queue, to be evaluated after the nodes that define their registers.
    ADD         # Its total is updated, and it wakes.
    ADD_CROSS   # Likewise, but it wakes only when the total crosses the constant.
    ADD_MEET    # Likewise, but only when the total meets or leaves the constant.
    WATCH       # It wakes when its one register takes or leaves the value `constant`.
    WAKE        # It always wakes.
    SELECTED    # It wakes for its index, and for the item in slot `total`.
    CALL        # Its kind's `notify` decides.
    NEVER        # The moves keep it satisfied.


cdef enum:
    DEEPEST = 3  # Writing a target at once is recursive, and may repeat work, so a chain of that is cut here.


cdef struct Node:  # A penalty, or the definition of a register. What a move reads most comes first.
    int64_t total  # What its kind keeps up to date, such as the value of a sum.
    int64_t constant
    int64_t violation
    int64_t stamp  # The move that saved the next two.
    int64_t old_total
    int64_t old_violation
    double weight
    int level
    int8_t queued
    int8_t depth  # The length of the chain of targets written at once that ends with its own.
    Node* next_queued
    void* kind
    int target  # The register that it defines, or -1.
    int size
    const int* registers
    const int64_t* data  # Coefficients or cells, as its kind reads them.
    void* memory
    double unit  # The weight that it starts with.
    double margin
    int place  # In the list of broken nodes.
    Update update


cdef struct Listener:
    Node* node
    int64_t coefficient  # For COUNT, the address at which the holders of the value 0 would be counted.
    int slot  # For a node that writes its target at once, the target.
    Update update


cdef struct Watcher:
    Node* node
    int target  # -1 unless it flips at once.


cdef struct Register:
    int64_t value
    int64_t old_value
    int64_t stamp  # The move that last changed it.
    int64_t cost  # Its coefficient in the objective.
    Listener* listeners
    Listener* listeners_end
    int* watch_starts  # By value - low, into `watchers`; NULL if nothing watches it.
    Watcher* watchers
    int64_t low
    int64_t high
    int64_t size
    const int64_t* intervals  # Each is (low, high, values before it).
    int pieces
    int family  # -1 unless free.
    Node* definition
    int64_t* holders  # Its family's, if that is a permutation or a circuit.
    int64_t lowest_held
    int slot  # In its family.
    bint only_counted  # Its one listener's update is COUNT.


cdef enum Shape:
    LOOSE
    PERMUTATION  # No two members are equal.
    CIRCUIT  # The members are the successors of one cycle.


cdef struct Family:  # Free registers that may exchange values.
    Shape shape
    int size
    int* members
    int64_t low
    int64_t span
    int64_t* holders  # By value - low: the slot of the member that has it, or -1.


cdef struct Saved:
    int64_t* address
    int64_t value


cdef struct Goal:  # The range into which a move should bring a register.
    int register
    int64_t low
    int64_t high


cdef struct State:
    uint64_t seed
    int64_t work
    int64_t objective
    int64_t old_objective
    double rise  # Of the weighted violations, since the last commit.
    double allowance  # A move may give up once it knows that the objective rises by more.
    int64_t stamp
    Node* focus  # The broken node that the current move set out to mend, if any.
    Register* registers
    Node* nodes
    Node* objective_sum
    Family* families
    int* free
    int register_count
    int node_count
    int free_count
    # Nodes that wait to be evaluated: a list for each level, and a bit for each list that is not empty.
    Node** queues
    uint64_t* waiting
    int first_word
    int last_word
    # What the current move has altered.
    int* changed
    int changed_count
    Node** touched
    int touched_count
    Saved* trail
    int64_t trail_size
    int64_t trail_room
    Node** broken
    int broken_count


cdef class Kind:
    """The behaviour of one kind of node. The node holds the data."""

    cdef Update update

    def __cinit__(self):
        self.update = WAKE

    cdef int prepare(self, State* s, Node* node, Arena arena) except -1:
        return 0

    cdef int64_t coefficient(self, Node* node, int slot) noexcept nogil:
        """What its listener on one of its registers holds."""
        return 0

    cdef void reset(self, State* s, Node* node) noexcept nogil:
        """Compute what it keeps up to date from nothing."""

    cdef bint notify(self, State* s, Node* node, int slot, int64_t old, int64_t new) noexcept nogil:
        """Note a register's change, and say whether the node's value may have changed."""
        return True

    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        """A definition's function, or a constraint's violation."""
        return 0

    cdef int64_t unweighted(self, Node* node) noexcept nogil:
        """The violation as the program defines it. It differs from the node's for an AnyOf or a Conditional."""
        return node.violation

    cdef bint aim(self, State* s, Node* node, Goal* goal) noexcept nogil:
        """Turn a goal for its value (0..0 for a constraint's violation) into a goal for one of its registers."""
        return False

    cdef bint clashes(self, State* s, Node* node, int slot) noexcept nogil:
        """Whether the registers up to `slot` break it, whatever the later ones hold."""
        return False
