package com.example;

import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;

class DieTest {
    private final Die die = new Die(6);

    @Test
    void staysInRange() {
        assertTrue(die.roll() <= 6);
    }

    /** Fails with probability 1/6. */
    @Test
    void twoRollsDiffer() {
        assertNotEquals(die.roll(), die.roll());
    }
}
