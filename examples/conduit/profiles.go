package main

// Profile is a user as others see them.
type Profile struct {
	Username  string `json:"username"`
	Bio       string `json:"bio"`
	Image     string `json:"image"`
	Following bool   `json:"following"`
}

// ProfileResponse wraps a profile.
type ProfileResponse struct {
	Profile Profile `json:"profile"`
}

// profileSQL selects the profile of the user u, as the user with the id ?1 sees it.
const profileSQL = `u.username, u.bio, u.image,
	EXISTS (SELECT 1 FROM follows WHERE follower_id = ?1 AND author_id = u.id)`

func (p *Profile) columns() []any { return []any{&p.Username, &p.Bio, &p.Image, &p.Following} }

// Profiles is the controller of profiles, and of following.
type Profiles struct{ tx *Tx }

// NewProfiles makes the controller for one request.
func NewProfiles(tx *Tx) *Profiles { return &Profiles{tx} }

// Show returns a profile.
func (p *Profiles) Show(viewer Viewer, username string) (ProfileResponse, error) {
	return p.load(viewer.id, username)
}

// Follow puts an author's articles in the current user's feed. Doing so twice changes nothing.
func (p *Profiles) Follow(me *CurrentUser, username string) (ProfileResponse, error) {
	err := p.tx.exec(`INSERT OR IGNORE INTO follows SELECT ?, id FROM users WHERE username = ?`, me.id, username)
	if err != nil {
		return ProfileResponse{}, err
	}
	return p.load(me.id, username)
}

// Unfollow undoes Follow.
func (p *Profiles) Unfollow(me *CurrentUser, username string) (ProfileResponse, error) {
	err := p.tx.exec(`DELETE FROM follows WHERE follower_id = ? AND author_id = (SELECT id FROM users WHERE username = ?)`,
		me.id, username)
	if err != nil {
		return ProfileResponse{}, err
	}
	return p.load(me.id, username)
}

func (p *Profiles) load(viewerID int64, username string) (ProfileResponse, error) {
	profile, err := one(p.tx, (*Profile).columns, `SELECT `+profileSQL+` FROM users u WHERE username = ?2`, viewerID, username)
	return ProfileResponse{profile}, orNotFound(err, "profile")
}
