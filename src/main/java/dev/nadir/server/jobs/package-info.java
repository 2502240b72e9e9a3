/**
 * What the server does, apart from HTTP: its models, its queue of jobs and the folders that it
 * uses. Internal.
 */
@NullMarked
package dev.nadir.server.jobs;

import org.jspecify.annotations.NullMarked;
