package com.example;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import surely.Property;

/** The program that the snippets of docs/builds.md check. One shuffle in 6 leaves three cards in order. */
@Property(name = "rarely in order", value = "G !inOrder", maxViolation = 0.2)
public class ShuffleCheck {
    static boolean inOrder;

    public static void main(String[] args) {
        List<Integer> cards = new ArrayList<>(List.of(1, 2, 3));
        Collections.shuffle(cards);
        inOrder = cards.equals(List.of(1, 2, 3));
    }
}
