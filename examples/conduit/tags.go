package main

import (
	"encoding/json"
	"fmt"
	"strings"
)

// TagsResponse wraps the tags.
type TagsResponse struct {
	Tags []string `json:"tags" openapi:"notnull"`
}

func listTags(tx *Tx) (TagsResponse, error) {
	tags, err := all(tx, value[string], `SELECT DISTINCT tag FROM tags ORDER BY tag`)
	return TagsResponse{tags}, err
}

// setTags replaces an article's tags. Blank and repeated ones are left out.
func setTags(tx *Tx, articleID int64, tags []string) error {
	if err := tx.exec(`DELETE FROM tags WHERE article_id = ?`, articleID); err != nil {
		return err
	}
	for _, tag := range tags {
		if strings.TrimSpace(tag) == "" {
			continue
		}
		if err := tx.exec(`INSERT OR IGNORE INTO tags VALUES (?, ?)`, articleID, tag); err != nil {
			return err
		}
	}
	return nil
}

type tagList []string

// Scan reads the result of json_group_array.
func (l *tagList) Scan(column any) error {
	text, ok := column.(string)
	if !ok {
		return fmt.Errorf("tags are a %T, not JSON text", column)
	}
	return json.Unmarshal([]byte(text), l)
}
