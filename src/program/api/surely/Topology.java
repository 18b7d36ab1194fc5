package surely;

/** How the processes of an {@link EverySize} protocol are arranged. */
public enum Topology {
    /** In a row, with two ends. */
    LINE,
    /** In a circle: the first process follows the last. */
    RING
}
