package com.example;

public class TopCard {
    /** Fails with probability 1/5. */
    public static void main(String[] args) {
        org.junit.Assert.assertTrue(Deck.shuffled(5).get(0) != 0);
    }
}
