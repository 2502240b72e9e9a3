/** Where frames come from, and the queue in which live ones are dropped. Internal. */
package dev.nadir.stream.source;
