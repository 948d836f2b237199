package view

import "text/template/parse"

// walk visits node and all below it, in the order of the text.
func walk(node parse.Node, visit func(parse.Node)) {
	visit(node)
	switch node := node.(type) {
	case *parse.ListNode:
		walkAll(node.Nodes, visit)
	case *parse.ActionNode:
		walk(node.Pipe, visit)
	case *parse.PipeNode:
		walkAll(node.Cmds, visit)
	case *parse.CommandNode:
		walkAll(node.Args, visit)
	case *parse.ChainNode:
		walk(node.Node, visit)
	case *parse.IfNode:
		walkBranch(&node.BranchNode, visit)
	case *parse.RangeNode:
		walkBranch(&node.BranchNode, visit)
	case *parse.WithNode:
		walkBranch(&node.BranchNode, visit)
	case *parse.TemplateNode:
		if node.Pipe != nil {
			walk(node.Pipe, visit)
		}
	}
}

func walkAll[N parse.Node](nodes []N, visit func(parse.Node)) {
	for _, node := range nodes {
		walk(node, visit)
	}
}

func walkBranch(branch *parse.BranchNode, visit func(parse.Node)) {
	walk(branch.Pipe, visit)
	walk(branch.List, visit)
	if branch.ElseList != nil {
		walk(branch.ElseList, visit)
	}
}

// calls lists the template actions of a tree.
func calls(tree *parse.Tree) (found []*parse.TemplateNode) {
	walk(tree.Root, func(node parse.Node) {
		if call, ok := node.(*parse.TemplateNode); ok {
			found = append(found, call)
		}
	})
	return found
}
