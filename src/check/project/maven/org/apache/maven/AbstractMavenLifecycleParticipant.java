package org.apache.maven;

import org.apache.maven.execution.MavenSession;

/** Declares Maven's class of this name, so that the extension compiles without Maven. It is never loaded. */
public abstract class AbstractMavenLifecycleParticipant {
    public void afterProjectsRead(MavenSession session) {}
}
