/** Values and errors that every package shares. {@code docs/java.md} lists the supported ones. */
package dev.nadir;
