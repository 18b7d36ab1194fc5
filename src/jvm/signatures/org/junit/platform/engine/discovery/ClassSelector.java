package org.junit.platform.engine.discovery;

public class ClassSelector {}
