package com.example;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class GameTest {
    /** The POM gives 4 sides and the resource 3 rolls, so this fails with probability 1/64. */
    @Test
    void someRollIsAboveOne() throws IOException {
        int rolls = GameTest.class.getResourceAsStream("/rolls.txt").read() - '0';
        assertNotEquals(rolls, Game.sum(Integer.getInteger("sides"), rolls));
    }

    @Test
    void runsAsUnderSurefire() {
        assertEquals("high rollers", System.getProperty("table"));
        assertTrue(Files.exists(Path.of("src/test/resources/rolls.txt")));
    }
}
