package overlay.surely.vm.files;

import java.util.Arrays;

/**
 * An immutable map from names to nodes, of which null is the empty one. Equal maps have the same shape in the heap
 * whatever the order of their changes, so states that have written the same files match.
 */
final class Table {
    /** In ascending order. */
    final String[] names;
    final Node[] nodes;

    private Table(int size) {
        names = new String[size];
        nodes = new Node[size];
    }

    /** Negative if the name is missing. */
    static int indexOf(Table table, String name) {
        return table == null ? -1 : Arrays.binarySearch(table.names, name);
    }

    static Table with(Table table, String name, Node node) {
        int index = indexOf(table, name);
        int place = index < 0 ? ~index : index;
        Table result = splice(table, place, index < 0 ? 0 : 1, 1);
        // The caller's string may be one that the program also holds.
        result.names[place] = new String(name.toCharArray());
        result.nodes[place] = node;
        return result;
    }

    static Table without(Table table, String name) {
        int index = indexOf(table, name);
        return index < 0 ? table : table.names.length == 1 ? null : splice(table, index, 1, 0);
    }

    private static Table splice(Table table, int place, int removed, int added) {
        if (table == null) {
            return new Table(added);
        }
        int rest = table.names.length - place - removed;
        Table result = new Table(place + added + rest);
        System.arraycopy(table.names, 0, result.names, 0, place);
        System.arraycopy(table.nodes, 0, result.nodes, 0, place);
        System.arraycopy(table.names, place + removed, result.names, place + added, rest);
        System.arraycopy(table.nodes, place + removed, result.nodes, place + added, rest);
        return result;
    }
}
