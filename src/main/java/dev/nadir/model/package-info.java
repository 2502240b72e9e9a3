/**
 * A model file and what it says about itself. Only {@link dev.nadir.model.Model} is supported; the
 * rest is internal.
 */
package dev.nadir.model;
