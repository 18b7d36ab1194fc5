package com.example;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

public class Deck {
    public static List<Integer> sorted(int size) {
        List<Integer> cards = new ArrayList<>();
        while (cards.size() < size) {
            cards.add(cards.size());
        }
        return cards;
    }

    public static List<Integer> shuffled(int size) {
        List<Integer> cards = sorted(size);
        Collections.shuffle(cards);
        return cards;
    }
}
