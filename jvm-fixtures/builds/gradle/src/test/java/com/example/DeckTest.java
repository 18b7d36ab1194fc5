package com.example;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertNotEquals;

import org.junit.Test;

public class DeckTest {
    private final int cards = Integer.getInteger("cards");

    @Test
    public void keepsEveryCard() {
        assertEquals(cards, Deck.shuffled(cards).stream().distinct().count());
    }

    /** The build gives 4 cards, so this fails with probability 1/24. */
    @Test
    public void changesTheOrder() {
        assertNotEquals(Deck.sorted(cards), Deck.shuffled(cards));
    }
}
