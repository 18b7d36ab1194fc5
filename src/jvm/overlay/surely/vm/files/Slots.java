package overlay.surely.vm.files;

import java.util.Arrays;

/** Numbers objects as a kernel numbers descriptors: each gets the lowest number that is free. */
final class Slots {
    Object[] items = new Object[4];
    private int lowestFree;
    private int count;

    int add(Object item) {
        int index = lowestFree;
        if (index == items.length) {
            items = Arrays.copyOf(items, 2 * index);
        }
        items[index] = item;
        count++;
        while (lowestFree < items.length && items[lowestFree] != null) {
            lowestFree++;
        }
        return index;
    }

    /** Null if the number is free. */
    static Object get(Slots slots, long index) {
        return slots == null || index < 0 || index >= slots.items.length ? null : slots.items[(int) index];
    }

    /** Frees a number that is in use. Gives null if it was the last, so that no trace stays in the state. */
    Slots without(int index) {
        items[index] = null;
        lowestFree = Math.min(lowestFree, index);
        return --count == 0 ? null : this;
    }
}
