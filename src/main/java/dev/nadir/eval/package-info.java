/**
 * Internal: how accurate a model is on a labelled dataset. {@link dev.nadir.eval.Evaluation} is the
 * place to start.
 */
package dev.nadir.eval;
