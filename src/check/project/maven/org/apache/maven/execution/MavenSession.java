package org.apache.maven.execution;

/** Declares Maven's class of this name, so that the extension compiles without Maven. It is never loaded. */
public class MavenSession {}
