// Package advice tests the advice in start-up errors. Each case makes a mistake, checks the message, and then
// does what the message says, to show that the advice works.
//
// TestAdvice_EveryFixHasACase fails for a text that is passed to diag.Error.Fix and that no case produces. To
// add a case, put an adviceCase into the addCases call of the file for its topic.
package advice
